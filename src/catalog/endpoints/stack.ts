export const stackEndpoints = {};
