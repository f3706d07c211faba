import type { ReactNode } from 'react';
import { createStore, useStore } from '@/state/store.ts';
import { Button } from './button.tsx';
import { Modal } from './modal.tsx';

export interface Question {
  title: string;
  body: ReactNode;
  /** The words on the button that goes ahead. */
  action: string;
  danger?: boolean;
}

const asked = createStore<(Question & { resolve(agreed: boolean): void }) | undefined>(undefined);

export function confirm(question: Question): Promise<boolean> {
  asked.get()?.resolve(false);
  return new Promise((resolve) => asked.set({ ...question, resolve }));
}

/** Shows what `confirm` asks. */
export function Confirmation(): ReactNode {
  const question = useStore(asked);
  if (!question) return null;
  const answer = (agreed: boolean): void => {
    asked.set(undefined);
    question.resolve(agreed);
  };
  return (
    <Modal title={question.title} onClose={() => answer(false)}>
      <div className="wrap-anywhere flex flex-col gap-3 text-muted">{question.body}</div>
      <div className="flex justify-end gap-2">
        <Button onClick={() => answer(false)}>Go back</Button>
        <Button variant={question.danger ? 'danger' : 'primary'} onClick={() => answer(true)}>
          {question.action}
        </Button>
      </div>
    </Modal>
  );
}
