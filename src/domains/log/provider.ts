export const logProvider = {};
