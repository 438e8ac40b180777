import { type ReactNode, useLayoutEffect, useRef } from 'react';
import { createSignal, useSignal } from './signal.ts';

const SHOWS_MS = { neutral: 4000, bad: 10_000 };
const MAX_SHOWN = 3;

const shown = createSignal<{ id: number; message: string; tone: string }[]>([]);
let lastId = 0;

export function toast(message: string, tone: keyof typeof SHOWS_MS = 'neutral'): void {
  const id = ++lastId;
  shown.set([...shown.get(), { id, message, tone }].slice(-MAX_SHOWN));
  setTimeout(() => shown.set(shown.get().filter((other) => other.id !== id)), SHOWS_MS[tone]);
}

export function Toasts(): ReactNode {
  const toasts = useSignal(shown);
  const holder = useRef<HTMLDivElement>(null);
  // A popover appears above a modal dialog only if it was opened later.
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
