import { Blocks, KeyRound, LayoutDashboard, ListChecks, type LucideIcon, ScrollText, ShieldCheck } from 'lucide-react';

export interface Destination {
  to: string;
  label: string;
  icon: LucideIcon;
  /** The endpoint that the page cannot do without. */
  reads?: string;
}

export const ENROLLMENT = '/admin/enrollment';

export const DESTINATIONS: Destination[] = [
  { to: '/', label: 'Dashboard', icon: LayoutDashboard },
  { to: '/configure', label: 'Configure', icon: Blocks },
  { to: '/jobs', label: 'Jobs', icon: ListChecks, reads: 'job.list' },
  { to: '/audit', label: 'Audit', icon: ScrollText, reads: 'audit.list' },
  { to: '/roles', label: 'Roles', icon: ShieldCheck },
  { to: ENROLLMENT, label: 'Enrollment', icon: KeyRound, reads: 'agent.pending' },
];
