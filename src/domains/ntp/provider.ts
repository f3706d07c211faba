export const ntpProvider = {};
