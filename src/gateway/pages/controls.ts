import { html } from 'hono/html';
import { acceptList } from '../../formats/file-accept.ts';
import type { Field } from '../../nodes/forms/fields.ts';
import { type Entered, type FieldProblem, inputNameOf } from '../forms/answers.ts';
import { cleaned, type Markup } from './page.ts';

/** What a page shows in its fields: by a field's index, the values that replace its default. */
export interface FormState {
  entered?: Entered;
  problems?: FieldProblem[];
}

export function controlsOf(fields: Field[], { entered = [], problems = [] }: FormState): Markup {
  const summary = problems.map(
    ({ input, label, message }) => html`<div><a href="#${input}">${label}</a>: ${message}</div>`,
  );
  const controls = fields.map((field, index) => {
    const id = inputNameOf(index);
    return controlOf(
      field,
      id,
      entered[index] ?? defaultsOf(field),
      problems.find(({ input }) => input === id)?.message,
    );
  });
  return html`${problems.length > 0 && html`<div class="problems" role="alert"><strong>Nothing was sent yet.</strong>${summary}</div>`}${controls}`;
}

/** A text names several choices by commas, unless it is a choice itself. */
export function valuesIn({ type, choices }: Field, text: string): string[] {
  return type === 'checkbox' && !choices?.includes(text) ? text.split(',').map((choice) => choice.trim()) : [text];
}

function defaultsOf(field: Field): string[] {
  return valuesIn(field, field.value?.slice(0, field.type === 'date' ? 'yyyy-mm-dd'.length : undefined) ?? '');
}

function controlOf(field: Field, id: string, values: string[], problem: string | undefined): Markup {
  const { type, label, required, choices = [] } = field;
  if (type === 'html') return html`<div class="field">${cleaned(field.value ?? '')}</div>`;
  if (type === 'hiddenField') return html`<input type="hidden" name="${id}" value="${values[0]}">`;
  const caption = html`${label}${hintsOf(field).map((hint) => html` <span class="hint">(${hint})</span>`)}`;
  const note = problem && html`<p class="problem" id="${id}-problem">${problem}</p>`;
  const described = problem && html` aria-describedby="${id}-problem"`;
  if (type === 'radio' || type === 'checkbox') {
    const boxes = choices.map(
      (choice) =>
        html`<label class="choice"><input type="${type}" name="${id}" value="${choice}"${values.includes(choice) && ' checked'}${required && type === 'radio' && ' required'}>${choice}</label>`,
    );
    return html`<fieldset class="field" id="${id}"${described}><legend>${caption}</legend>${boxes}${note}</fieldset>`;
  }
  const attributes = html`id="${id}" name="${id}"${required && ' required'}${described}${problem && html` aria-invalid="true"`}`;
  return html`<div class="field"><label for="${id}">${caption}</label>${inputOf(field, attributes, values[0] ?? '')}${note}</div>`;
}

function inputOf(
  { type, choices = [], placeholder, accept = '', most }: Field,
  attributes: Markup,
  value: string,
): Markup {
  if (type === 'file')
    return html`<input type="file" ${attributes} accept="${acceptList(accept).join()}"${most !== 1 && ' multiple'}>`;
  if (type === 'dropdown') {
    const options = choices.map(
      (choice) => html`<option value="${choice}"${choice === value && ' selected'}>${choice}</option>`,
    );
    return html`<select ${attributes}><option value="">Choose…</option>${options}</select>`;
  }
  // A browser drops the line break that follows the tag, and would else drop the text's own.
  if (type === 'textarea')
    return html`<textarea ${attributes} rows="4" placeholder="${placeholder}">\n${value}</textarea>`;
  return html`<input type="${type}" ${attributes} value="${type !== 'password' && value}" placeholder="${placeholder}"${type === 'number' && html` step="any"`}>`;
}

function hintsOf({ type, required, least, most }: Field): string[] {
  const range = least === most ? `choose ${most}` : `choose ${least} to ${most}`;
  return [...(required ? ['required'] : []), ...(type === 'checkbox' && most !== undefined ? [range] : [])];
}
