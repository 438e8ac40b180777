import type { ReactNode } from 'react';
import { FormDialog } from './dialog.tsx';
import { createSignal, useSignal } from './signal.ts';

interface Question {
  title: string;
  message: string;
  /** The label of the confirm button. */
  action: string;
  danger?: boolean;
}

const asked = createSignal<(Question & { resolve: (agreed: boolean) => void }) | undefined>(undefined);

export function confirm(question: Question): Promise<boolean> {
  return new Promise((resolve) => asked.set({ ...question, resolve }));
}

export function Confirmations(): ReactNode {
  const question = useSignal(asked);
  if (!question) return null;
  const { title, message, action, danger, resolve } = question;
  const answer = (agreed: boolean) => (): void => {
    asked.set(undefined);
    resolve(agreed);
  };
  return (
    <FormDialog title={title} submit={action} danger={danger} onSubmit={answer(true)} onClose={answer(false)}>
      <p>{message}</p>
    </FormDialog>
  );
}
