// The API reference at /api/docs. It needs no token, and knows only what /api/openapi.json says.
import '../theme.css';
import { messageOf } from '@osapi/text/phrases.ts';
import { CircleAlert } from 'lucide-react';
import { createRoot } from 'react-dom/client';
import { EmptyState } from '@/primitives/empty-state.tsx';
import { Skeleton } from '@/primitives/skeleton.tsx';
import { followTheme } from '@/state/theme.ts';
import { fetchApi } from './document.ts';
import { Reference } from './reference.tsx';

followTheme();
const root = createRoot(document.getElementById('root') as HTMLElement);
root.render(<Skeleton />);
fetchApi().then(
  (api) => root.render(<Reference api={api} />),
  (error) =>
    root.render(
      <EmptyState icon={CircleAlert} tone="danger" title="The API's description could not be loaded">
        {messageOf(error)}
      </EmptyState>,
    ),
);
