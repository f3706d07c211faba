import { Plus, X } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useRef } from 'react';
import { flushSync } from 'react-dom';
import { Badge } from '@/primitives/badge.tsx';
import { Button } from '@/primitives/button.tsx';
import { ValueInput, type ValueProps } from './value-input.tsx';

/** A row for each item. An empty list is a choice of its own, since it can mean "remove them all". */
export function ListInput({ label, control, schema, value, onChange, ...rest }: ValueProps<unknown[]>): ReactNode {
  const list = useRef<HTMLDivElement>(null);
  const { items: itemSchema = {} } = schema;
  const items = value ?? [];
  const blank = itemSchema.properties ? {} : '';
  const mayBeEmpty = schema.default === undefined && !('minItems' in schema);

  function add(): void {
    flushSync(() => onChange([...items, blank]));
    list.current?.children[items.length]?.querySelector<HTMLElement>('input, select, textarea')?.focus();
  }

  function addOnEnter(event: KeyboardEvent): void {
    const plain = !event.defaultPrevented && !event.ctrlKey && !event.metaKey;
    if (event.key === 'Enter' && plain && event.target instanceof HTMLInputElement) add();
  }

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only listens to the fields inside
    <div ref={list} className="flex flex-col gap-1.5" onKeyDown={addOnEnter}>
      {items.map((item, index) => (
        <div key={index} className="flex gap-1">
          <div className="min-w-0 flex-1">
            <ValueInput
              {...rest}
              label={`${label} ${index + 1}`}
              control={{ ...control, id: index ? undefined : control.id, 'aria-label': `${label} ${index + 1}` }}
              schema={itemSchema}
              value={item}
              onChange={(next) => onChange(items.with(index, next ?? blank))}
            />
          </div>
          <Button
            variant="ghost"
            icon={X}
            label={`Remove ${label} ${index + 1}`}
            onClick={() => onChange(items.length > 1 ? items.toSpliced(index, 1) : undefined)}
          />
        </div>
      ))}
      <div className="flex min-h-8 items-center gap-1.5">
        {value?.length === 0 && <Badge tone="accent">empty list</Badge>}
        <Button
          id={items.length ? undefined : control.id}
          size="sm"
          icon={Plus}
          aria-label={`Add to ${label}`}
          aria-describedby={control['aria-describedby']}
          className="border-dashed shadow-none"
          onClick={add}
        >
          Add
        </Button>
        {items.length === 0 && (mayBeEmpty || value) && (
          <Button size="sm" variant="ghost" className="font-normal" onClick={() => onChange(value ? undefined : [])}>
            {value ? 'Leave out' : 'Set to none'}
          </Button>
        )}
      </div>
    </div>
  );
}
