export const processOperations = {};
