export const packageProvider = {};
