import { type ReactNode, useId } from 'react';

/** Spread these on the input, to tie it to its label, hint and error. */
export interface Control {
  id: string;
  'aria-describedby'?: string;
  'aria-invalid'?: boolean;
}

interface Props {
  label: string;
  hint?: ReactNode;
  error?: string;
  /** Shown at the end of the label's line. */
  aside?: ReactNode;
  children: (control: Control) => ReactNode;
}

export function Field({ label, hint, error, aside, children }: Props): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div className="field">
      <div className="field-head">
        <label htmlFor={id}>{label}</label>
        {aside}
      </div>
      {children({ id, 'aria-describedby': note ? `${id}-note` : undefined, 'aria-invalid': error ? true : undefined })}
      <FieldNote id={`${id}-note`} hint={hint} error={error} />
    </div>
  );
}

export function FieldNote({ id, hint, error }: Pick<Props, 'hint' | 'error'> & { id?: string }): ReactNode {
  const note = error ?? hint;
  return (
    note && (
      <p id={id} className={error ? 'field-error' : 'hint'}>
        {typeof note === 'string' && !error ? withCode(note) : note}
      </p>
    )
  );
}

/** A schema's description puts code between backticks. */
function withCode(text: string): ReactNode {
  return [...text.split(/`([^`]+)`/).entries()].map(([index, part]) =>
    index % 2 ? <code key={index}>{part}</code> : part,
  );
}
