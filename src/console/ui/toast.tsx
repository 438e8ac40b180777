import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { createSignal, useSignal } from './signal.ts';

const SHOWS_MS = { neutral: 4000, bad: 10_000 };
const AT_ONCE = 3;

const shown = createSignal<{ id: number; message: string; tone: string }[]>([]);
let lastId = 0;

export function toast(message: string, tone: keyof typeof SHOWS_MS = 'neutral'): void {
  const id = ++lastId;
  shown.set([...shown.get(), { id, message, tone }].slice(-AT_ONCE));
  setTimeout(() => shown.set(shown.get().filter((other) => other.id !== id)), SHOWS_MS[tone]);
}

export function Toasts(): ReactNode {
  const toasts = useSignal(shown);
  const holder = useRef<HTMLDivElement>(null);
  // Only a popover that was opened later stands above a modal dialog.
  useLayoutEffect(() => {
    if (toasts.length > 0 && document.querySelector('dialog[open]')) holder.current?.togglePopover(false);
    holder.current?.togglePopover(true);
  }, [toasts]);
  return (
    <div ref={holder} popover="manual" className="toasts" aria-live="polite">
      {toasts.map(({ id, message, tone }) => (
        <p key={id} data-tone={tone}>
          {message}
        </p>
      ))}
    </div>
  );
}
