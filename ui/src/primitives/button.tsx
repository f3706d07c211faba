import { cva, type VariantProps } from 'class-variance-authority';
import { LoaderCircle, type LucideIcon } from 'lucide-react';
import { Slot } from 'radix-ui';
import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn.ts';

const button = cva(
  'inline-flex shrink-0 items-center justify-center gap-1.5 whitespace-nowrap rounded-md font-medium transition-colors disabled:opacity-45',
  {
    variants: {
      variant: {
        primary: 'bg-action text-on-action shadow-card not-disabled:hover:bg-action-hover',
        secondary: 'border border-line-strong bg-surface text-ink shadow-card not-disabled:hover:bg-hover',
        ghost: 'text-muted not-disabled:hover:bg-hover not-disabled:hover:text-ink',
        danger: 'bg-danger-action text-on-action shadow-card not-disabled:hover:brightness-90',
      },
      size: { md: 'h-8 min-w-8 px-3', sm: 'h-7 min-w-7 px-2 text-xs' },
    },
    defaultVariants: { variant: 'secondary', size: 'md' },
  },
);

export interface ButtonProps extends ComponentProps<'button'>, VariantProps<typeof button> {
  icon?: LucideIcon;
  /** The name of a button that shows only its icon. */
  label?: string;
  busy?: boolean;
  /** Gives the look to the child, such as a link. */
  asChild?: boolean;
}

export function Button(props: ButtonProps): ReactNode {
  const { variant, size, icon, label, busy, asChild, className, children, ...rest } = props;
  const Tag = asChild ? Slot.Root : 'button';
  const Icon = busy ? LoaderCircle : icon;
  return (
    <Tag
      type={asChild ? undefined : 'button'}
      aria-label={label}
      title={label}
      aria-busy={busy}
      className={cn(button({ variant, size }), !children && 'px-0', className)}
      {...rest}
    >
      {Icon && <Icon aria-hidden className={cn('size-3.5 shrink-0', busy && 'motion-safe:animate-spin')} />}
      <Slot.Slottable>{children}</Slot.Slottable>
    </Tag>
  );
}
