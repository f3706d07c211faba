export const certificateProvider = {};
