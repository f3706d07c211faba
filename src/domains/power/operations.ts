export const powerOperations = {};
