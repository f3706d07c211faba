import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { Text } from './text.tsx';

interface Props {
  offset: number;
  limit: number;
  total: number;
  onChange(offset: number): void;
}

export function Pager({ offset, limit, total, onChange }: Props): ReactNode {
  if (!total && !offset) return null;
  const [from, to, of] = [Math.min(total, offset + 1), Math.min(total, offset + limit), total].map((count) =>
    count.toLocaleString(),
  );
  return (
    <nav aria-label="Pages" className="flex items-center gap-2 border-t px-4 py-2">
      <Text variant="caption" className="mr-auto tabular-nums">
        {from}–{to} of {of}
      </Text>
      <Button
        size="sm"
        icon={ChevronLeft}
        label="Newer"
        disabled={offset === 0}
        onClick={() => onChange(Math.max(0, offset - limit))}
      />
      <Button
        size="sm"
        icon={ChevronRight}
        label="Older"
        disabled={offset + limit >= total}
        onClick={() => onChange(offset + limit)}
      />
    </nav>
  );
}
