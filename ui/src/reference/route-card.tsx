import { ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Badge } from '@/primitives/badge.tsx';
import { CodeBlock } from '@/primitives/code-block.tsx';
import { Text } from '@/primitives/text.tsx';
import type { Tone } from '@/primitives/tone.ts';
import { fieldsOf, type Route } from './document.ts';
import { exampleOf } from './example.ts';
import { FieldList, type ListedField } from './field-list.tsx';
import { Prose } from './prose.tsx';

const METHOD_TONES: Record<string, Tone> = { GET: 'accent', POST: 'ok', PUT: 'warn', DELETE: 'danger' };

function firstSchemaFields(content: Route['responses'][string]['content']): ListedField[] {
  return fieldsOf(Object.values(content ?? {})[0]?.schema ?? {});
}

function section(title: string, fields: ListedField[]): ReactNode {
  if (!fields.length) return null;
  return (
    <div className="flex flex-col gap-2">
      <Text as="h3" variant="heading">
        {title}
      </Text>
      <FieldList fields={fields} />
    </div>
  );
}

function detailsOf(route: Route): ReactNode {
  const shared = route.parameters.filter((parameter) => parameter.$ref && !parameter.required);
  return (
    <div className="grid gap-6 border-t p-4 xl:grid-cols-2">
      <div className="flex min-w-0 flex-col gap-4">
        <p>
          <Prose text={route.description} />{' '}
          <a href={`#${route.operationId}`} className="font-mono text-accent text-xs underline">
            #{route.operationId}
          </a>
        </p>
        <CodeBlock>{exampleOf(route)}</CodeBlock>
        {section(
          'Parameters',
          route.parameters.filter((parameter) => !shared.includes(parameter)),
        )}
        {section('Body', firstSchemaFields(route.requestBody?.content))}
        {section('Job options', shared)}
      </div>
      <div className="flex min-w-0 flex-col gap-2">
        <Text as="h3" variant="heading">
          Answers
        </Text>
        {Object.entries(route.responses).map(([status, { description, content }]) => (
          <div key={status} className="flex gap-2">
            <Badge tone={status < '300' ? 'ok' : 'neutral'}>{status}</Badge>
            <div className="flex min-w-0 flex-col gap-2">
              <p>
                <Prose text={description} />
              </p>
              {status < '300' && content && <FieldList reply fields={firstSchemaFields(content)} />}
            </div>
          </div>
        ))}
      </div>
    </div>
  );
}

export function RouteCard({ route, linked }: { route: Route; linked: boolean }): ReactNode {
  const [open, setOpen] = useState(linked);
  return (
    <details
      id={route.operationId}
      open={open}
      onToggle={(event) => setOpen(event.currentTarget.open)}
      className="group"
    >
      <summary className="flex items-center gap-3 px-4 py-2.5 -outline-offset-2 hover:bg-sunken">
        <Badge tone={METHOD_TONES[route.method]} className="w-15 justify-center font-mono">
          {route.method}
        </Badge>
        <span className="flex min-w-0 flex-1 flex-wrap items-baseline justify-between gap-x-4">
          <Text variant="code" className="wrap-anywhere font-medium">
            {route.path}
          </Text>
          <Text variant="muted">{route.summary}</Text>
        </span>
        <ChevronRight aria-hidden className="size-3.5 shrink-0 text-muted transition-transform group-open:rotate-90" />
      </summary>
      {open && detailsOf(route)}
    </details>
  );
}
