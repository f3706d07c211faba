import {
  Activity,
  BadgeCheck,
  Box,
  CalendarClock,
  Clock,
  Cog,
  Container,
  FileText,
  Globe,
  Logs,
  type LucideIcon,
  Network,
  Package,
  Power,
  Server,
  SlidersHorizontal,
  SquareTerminal,
  Users,
} from 'lucide-react';

const ICONS: Record<string, LucideIcon> = {
  certificate: BadgeCheck,
  command: SquareTerminal,
  cron: CalendarClock,
  docker: Container,
  file: FileText,
  log: Logs,
  network: Network,
  node: Server,
  ntp: Clock,
  package: Package,
  power: Power,
  process: Activity,
  service: Cog,
  sysctl: SlidersHorizontal,
  timezone: Globe,
  user: Users,
};

/** A category that is not listed here gets a plain box. */
export function iconOf(category: string): LucideIcon {
  return ICONS[category] ?? Box;
}
