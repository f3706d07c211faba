export const networkOperations = {};
