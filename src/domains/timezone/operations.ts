export const timezoneOperations = {};
