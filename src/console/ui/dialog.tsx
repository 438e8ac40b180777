import { X } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { Button, IconButton } from './button.tsx';
import { Notice } from './states.tsx';
import { useModal } from './use-modal.ts';

interface Props {
  title: string;
  onClose: () => void;
  wide?: boolean;
  children: ReactNode;
}

export function Dialog({ title, onClose, wide, children }: Props): ReactNode {
  const dialog = useModal();
  const id = useId();

  return (
    <dialog
      ref={dialog}
      className={wide ? 'dialog wide' : 'dialog'}
      aria-labelledby={id}
      onClose={(event) => event.target === event.currentTarget && onClose()}
    >
      <h2 id={id}>{title}</h2>
      {children}
      {/* Last, so that the first field has the focus. */}
      <IconButton icon={X} label="Close" onClick={onClose} />
    </dialog>
  );
}

interface FormProps extends Props {
  submit: string;
  danger?: boolean;
  onSubmit: () => void;
  /** The mutation that `onSubmit` starts. */
  action?: { isPending: boolean; error: Error | null };
}

export function FormDialog({ submit, danger, onSubmit, action, children, ...dialog }: FormProps): ReactNode {
  return (
    <Dialog {...dialog}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        {children}
        <footer className="stack">
          {action?.error && <Notice tone="bad">{action.error.message.replace(/(?<=^|\. )body\./g, '')}</Notice>}{' '}
          <div className="row end">
            <Button onClick={dialog.onClose}>Cancel</Button>
            <Button type="submit" kind={danger ? 'danger' : 'primary'} busy={action?.isPending}>
              {submit}
            </Button>
          </div>
        </footer>
      </form>
    </Dialog>
  );
}
