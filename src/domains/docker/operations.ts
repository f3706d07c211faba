export const dockerOperations = {};
