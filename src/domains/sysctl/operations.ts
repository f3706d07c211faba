export const sysctlOperations = {};
