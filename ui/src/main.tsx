import './theme.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { BrowserRouter } from 'react-router';
import { App } from './app.tsx';
import { queries } from './state/endpoints.ts';
import { takeTokenFromLink, token } from './state/session.ts';
import { followTheme } from './state/theme.ts';

if (import.meta.env.OSAPI_BEARER_TOKEN) token.set(import.meta.env.OSAPI_BEARER_TOKEN);
takeTokenFromLink();
addEventListener('hashchange', takeTokenFromLink);
followTheme();

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queries}>
      {/* A field whose text is kept in the address must follow each key at once. */}
      <BrowserRouter useTransitions={false}>
        <App />
      </BrowserRouter>
    </QueryClientProvider>
  </StrictMode>,
);
