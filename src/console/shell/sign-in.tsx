import type { ReactNode } from 'react';
import { isHeaderSafe } from '../../client/transport.ts';
import { send } from '../api/client.ts';
import { SESSION, useAction } from '../api/queries.ts';
import { Button } from '../ui/button.tsx';
import { Field } from '../ui/field.tsx';
import { Notice } from '../ui/states.tsx';

export function SignIn(): ReactNode {
  const signIn = useAction(
    async (key: string) => {
      if (!key || !isHeaderSafe(key)) throw new Error('The API key is not valid.');
      await send('POST', SESSION, { headers: { authorization: `Bearer ${key}` } });
    },
    { showsError: true },
  );
  return (
    <dialog
      ref={showModal}
      className="sign-in"
      aria-label="Sign in"
      onClose={({ currentTarget }) => showModal(currentTarget)}
    >
      <form
        className="card stack"
        onSubmit={(event) => {
          event.preventDefault();
          signIn.mutate(String(new FormData(event.currentTarget).get('key')).trim());
        }}
      >
        <span className="logo" />
        <h1>Sign in to Weir</h1>
        <Field label="API key" hint="The admin key is WEIR_ADMIN_KEY. A local start says where it keeps it.">
          {(control) => <input {...control} name="key" type="password" autoComplete="current-password" required />}
        </Field>
        <Button type="submit" kind="primary" busy={signIn.isPending}>
          Sign in
        </Button>
        {signIn.error && <Notice tone="bad">{signIn.error.message}</Notice>}
      </form>
    </dialog>
  );
}

/** A session can end while a dialog is open, and only another modal dialog can appear above that. */
function showModal(dialog: HTMLDialogElement | null): void {
  dialog?.showModal();
}
