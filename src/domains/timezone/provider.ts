export const timezoneProvider = {};
