export const certificateOperations = {};
