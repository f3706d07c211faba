export const sysctlProvider = {};
