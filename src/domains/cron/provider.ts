export const cronProvider = {};
