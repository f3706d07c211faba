export const userProvider = {};
