export const processProvider = {};
