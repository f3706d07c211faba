export const serviceOperations = {};
