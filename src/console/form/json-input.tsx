import { type ReactNode, useState } from 'react';
import type { Json } from '../../workflow/json.ts';
import type { InputProps } from './field-props.ts';

/** Reports only valid JSON, and blocks the form's submission while the text is invalid. */
export function JsonInput({ value, onChange, control }: InputProps): ReactNode {
  const current = value === undefined ? '' : JSON.stringify(value, null, 2);
  const [draft, setDraft] = useState<{ text: string; standsFor: string; fault?: string }>();
  const shown = draft?.standsFor === current ? draft : undefined;
  const write = (text: string): void => {
    try {
      const parsed = text.trim() === '' ? undefined : (JSON.parse(text) as Json);
      setDraft({ text, standsFor: parsed === undefined ? '' : JSON.stringify(parsed, null, 2) });
      onChange(parsed);
    } catch (error) {
      setDraft({ text, standsFor: current, fault: `This is not JSON: ${(error as Error).message}` });
    }
  };
  return (
    <>
      <textarea
        {...control}
        ref={(element) => element?.setCustomValidity(shown?.fault ?? '')}
        className="mono"
        rows={4}
        spellCheck={false}
        value={shown?.text ?? current}
        onChange={({ target }) => write(target.value)}
      />
      {shown?.fault && <p className="field-error">{shown.fault}</p>}
    </>
  );
}
