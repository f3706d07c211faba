export const serviceProvider = {};
