import { messageOf } from '@osapi/text/phrases.ts';
import { CircleAlert } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { Button } from '@/primitives/button.tsx';
import { EmptyState } from '@/primitives/empty-state.tsx';

/** Also catches a page whose script cannot be fetched, as after an upgrade of the controller. */
export class CrashBoundary extends Component<{ children: ReactNode }, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown): { message: string } {
    return { message: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.message === undefined) return this.props.children;
    const reload = <Button onClick={() => location.reload()}>Reload</Button>;
    return (
      <EmptyState icon={CircleAlert} tone="danger" title="This page could not be shown" action={reload}>
        {this.state.message}
      </EmptyState>
    );
  }
}
