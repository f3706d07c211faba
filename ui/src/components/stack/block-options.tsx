import { describeFields } from '@osapi/catalog/describe.ts';
import { blockShape } from '@osapi/catalog/endpoints/stack.ts';
import type { Block } from '@osapi/stack/index.ts';
import { REFERENCES } from '@osapi/stack/order.ts';
import { ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { SchemaForm } from '@/components/form/schema-form.tsx';
import { cn } from '@/primitives/cn.ts';
import { SetFields } from './set-fields.tsx';

const { name: _name, op: _op, ensure: _ensure, with: _with, source: _source, ...shape } = blockShape;
export const OPTION_FIELDS = describeFields(shape, () => 'body');

interface Props {
  block: Block;
  /** The names that it can refer to. */
  others: string[];
  errorOf(name: string): string | undefined;
  onChange(name: string, value: unknown): void;
}

/** Where, when and how fast a block runs. Closed, it still shows whatever is set. */
export function BlockOptions({ block, others, errorOf, onChange }: Props): ReactNode {
  const [wanted, setWanted] = useState(false);
  const values: Record<string, unknown> = block;
  const faulty = OPTION_FIELDS.some(({ name }) => errorOf(name));
  if (faulty && !wanted) setWanted(true);
  const fields = OPTION_FIELDS.map((field) =>
    REFERENCES.some((name) => name === field.name)
      ? { ...field, schema: { ...field.schema, items: { enum: others } } }
      : field,
  );
  return (
    <div className="flex flex-col gap-3">
      <div className="flex flex-wrap items-center gap-1.5">
        <button
          type="button"
          aria-expanded={wanted}
          className="mr-1 flex items-center gap-1 rounded-sm font-medium text-muted text-xs hover:text-ink"
          onClick={() => setWanted(!wanted)}
        >
          <ChevronRight aria-hidden className={cn('size-3.5 transition-transform', wanted && 'rotate-90')} />
          Target, conditions and rollout
        </button>
        {!wanted && <SetFields tone="accent" fields={OPTION_FIELDS} values={values} />}
      </div>
      {wanted && <SchemaForm literal fields={fields} values={values} errorOf={errorOf} onChange={onChange} />}
    </div>
  );
}
