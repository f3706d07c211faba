// The look that menus, suggestions and the command bar share.
export const FLOATING =
  'popover-fit z-50 overflow-y-auto rounded-lg border bg-raised p-1 shadow-float outline-none motion-safe:animate-appear';

export const OPTION = 'flex h-8 cursor-pointer select-none items-center gap-2 rounded-md px-2 outline-none';
