export const powerProvider = {};
