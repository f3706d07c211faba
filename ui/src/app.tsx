import { lazy, type ReactNode } from 'react';
import { Route, Routes } from 'react-router';
import { Shell } from './components/shell/shell.tsx';
import { AgentPage } from './pages/agent-page.tsx';
import { AuditPage } from './pages/audit-page.tsx';
import { DashboardPage } from './pages/dashboard-page.tsx';
import { EnrollmentPage } from './pages/enrollment-page.tsx';
import { JobPage } from './pages/job-page.tsx';
import { JobsPage } from './pages/jobs-page.tsx';
import { NotFoundPage } from './pages/not-found-page.tsx';
import { RolesPage } from './pages/roles-page.tsx';
import { SignInPage } from './pages/sign-in-page.tsx';
import { loadScript } from './state/load-script.ts';
import { token } from './state/session.ts';
import { useStore } from './state/store.ts';

// Only this page needs the schemas and the YAML parser.
const ConfigurePage = lazy(async () => ({
  default: (await loadScript(() => import('./pages/configure-page.tsx'))).ConfigurePage,
}));

export function App(): ReactNode {
  const bearer = useStore(token);
  if (!bearer) return <SignInPage />;
  return (
    <Routes key={bearer}>
      <Route element={<Shell />}>
        <Route index element={<DashboardPage />} />
        <Route path="agents/:id" element={<AgentPage />} />
        <Route path="configure" element={<ConfigurePage />} />
        <Route path="jobs" element={<JobsPage />} />
        <Route path="jobs/:id" element={<JobPage />} />
        <Route path="audit" element={<AuditPage />} />
        <Route path="roles" element={<RolesPage />} />
        <Route path="admin/enrollment" element={<EnrollmentPage />} />
        <Route path="*" element={<NotFoundPage />} />
      </Route>
    </Routes>
  );
}
