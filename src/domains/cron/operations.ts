export const cronOperations = {};
