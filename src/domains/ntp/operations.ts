export const ntpOperations = {};
