import { X } from 'lucide-react';
import { Dialog } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { Button } from './button.tsx';
import { cn } from './cn.ts';

interface Props {
  title: string;
  /** Shows only the children, with no heading and no padding. */
  bare?: boolean;
  onClose(): void;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Modal({ title, bare, onClose, children }: Props): ReactNode {
  const [opener] = useState(document.activeElement as HTMLElement | null);
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        {/* Not Dialog.Overlay: it adds a <style> element, which the content security policy forbids. */}
        <div className="pointer-events-auto fixed inset-0 z-40 flex items-start justify-center overflow-y-auto overscroll-contain bg-scrim p-4 sm:pt-28">
          <Dialog.Content
            aria-describedby={undefined}
            onCloseAutoFocus={(event) => {
              event.preventDefault();
              if (document.activeElement === document.body) opener?.focus();
            }}
            className={cn(
              'relative w-full max-w-xl overflow-clip rounded-xl border bg-raised shadow-float outline-none motion-safe:animate-appear',
              !bare && 'flex flex-col gap-4 p-5',
            )}
          >
            <Dialog.Title className={bare ? 'sr-only' : 'wrap-anywhere pr-8 font-semibold text-base'}>
              {title}
            </Dialog.Title>
            {children}
            {!bare && (
              <Button
                variant="ghost"
                size="sm"
                icon={X}
                label="Close"
                className="absolute top-4 right-4"
                onClick={onClose}
              />
            )}
          </Dialog.Content>
        </div>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
