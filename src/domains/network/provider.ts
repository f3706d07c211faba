export const networkProvider = {};
