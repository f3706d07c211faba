export const dockerProvider = {};
