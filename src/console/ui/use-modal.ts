import { type RefObject, useLayoutEffect, useRef } from 'react';

/** Keeps a dialog open for as long as it is rendered. The browser holds the focus inside, and gives it back afterwards. */
export function useModal(): RefObject<HTMLDialogElement | null> {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return dialog;
}
