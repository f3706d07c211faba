import type { ReactNode } from 'react';
import { Text } from '@/primitives/text.tsx';
import { fieldsOf, type Schema, typeOf } from './document.ts';

export interface ListedField {
  name: string;
  required?: boolean;
  description?: string;
  in?: string;
  schema: Schema;
}

function notesOn({ in: place, schema: { minimum, maximum, default: fallback, writeOnly } }: ListedField): string {
  return [
    place && `in the ${place}`,
    minimum !== undefined && `from ${minimum}`,
    maximum !== undefined && `up to ${maximum}`,
    fallback !== undefined && `default ${JSON.stringify(fallback)}`,
    writeOnly && 'secret',
  ]
    .filter(Boolean)
    .join(', ');
}

/** In a `reply`, nearly every field is always there, so none is marked as required. */
export function FieldList({ fields, reply }: { fields: ListedField[]; reply?: boolean }): ReactNode {
  return (
    <ul className="flex flex-col gap-2">
      {fields.map((field) => {
        const inner = fieldsOf(field.schema);
        return (
          <li key={`${field.in} ${field.name}`} className="wrap-anywhere">
            <div className="flex flex-wrap items-baseline gap-x-2">
              <Text variant="code" className="font-semibold">
                {field.name}
              </Text>
              <Text variant="code" tone="accent">
                {typeOf(field.schema)}
              </Text>
              {field.required && !reply && (
                <Text variant="caption" tone="warn">
                  required
                </Text>
              )}
              <Text variant="caption">{notesOn(field)}</Text>
            </div>
            <Text as="p" variant="caption">
              {field.description ?? field.schema.description}
            </Text>
            {inner.length > 0 && (
              <div className="mt-2 ml-1 border-l pl-4">
                <FieldList fields={inner} reply={reply} />
              </div>
            )}
          </li>
        );
      })}
    </ul>
  );
}
