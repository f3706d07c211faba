import { cva, type VariantProps } from 'class-variance-authority';
import type { HTMLAttributes, ReactNode } from 'react';
import { cn } from './cn.ts';
import { TEXT, type Tone } from './tone.ts';

const text = cva('', {
  variants: {
    variant: {
      title: 'text-xl font-semibold tracking-tight',
      figure: 'text-2xl font-semibold tracking-tight tabular-nums',
      heading: 'text-sm font-semibold',
      strong: 'font-medium',
      muted: 'text-muted',
      caption: 'text-xs text-muted',
      code: 'font-mono text-xs',
    },
    truncate: { true: 'block truncate' },
  },
});

interface Props extends HTMLAttributes<HTMLElement>, VariantProps<typeof text> {
  as?: 'span' | 'p' | 'div' | 'h1' | 'h2' | 'h3' | 'code';
  tone?: Tone;
}

export function Text({ as: Tag = 'span', variant, truncate, tone, className, ...rest }: Props): ReactNode {
  const title = truncate && typeof rest.children === 'string' ? rest.children : undefined;
  return <Tag title={title} className={cn(text({ variant, truncate }), tone && TEXT[tone], className)} {...rest} />;
}
