export const fileProvider = {};
