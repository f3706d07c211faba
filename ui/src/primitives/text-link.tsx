import type { ReactNode } from 'react';
import { Link, type LinkProps } from 'react-router';
import { cn } from './cn.ts';

/** A `quiet` link has the colour of its surroundings, for a table in which every row is one. */
export function TextLink({ quiet, className, ...rest }: LinkProps & { quiet?: boolean }): ReactNode {
  return (
    <Link
      className={cn('rounded-sm font-medium underline-offset-2 hover:underline', !quiet && 'text-accent', className)}
      {...rest}
    />
  );
}
