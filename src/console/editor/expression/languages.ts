import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { javascript } from '@codemirror/lang-javascript';
import { json } from '@codemirror/lang-json';
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { Decoration, EditorView, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { endsInSlot } from './reference.ts';

export type Language = 'expression' | 'javascript' | 'json';

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], color: 'var(--accent)' },
  { tag: [tags.string, tags.regexp], color: 'var(--good)' },
  { tag: tags.number, color: 'var(--warn)' },
  { tag: tags.comment, color: 'var(--muted)' },
]);

const code = [
  lineNumbers(),
  syntaxHighlighting(colours),
  bracketMatching(),
  indentOnInput(),
  closeBrackets(),
  keymap.of(closeBracketsKeymap),
];

const slot = Decoration.mark({ class: 'editor-slot' });

const markSlots = EditorView.decorations.compute(['doc'], ({ doc }) =>
  Decoration.set(
    [...doc.toString().matchAll(/\{\{.*?(?:\}\}|$)/gs)].map(({ 0: text, index }) =>
      slot.range(index, index + text.length),
    ),
  ),
);

/** Typing a second `{` inserts the closing braces, and typing `}` then steps over them. */
const closeSlots = EditorView.inputHandler.of((view, from, to, text) => {
  const [before, after] = [view.state.sliceDoc(0, from), view.state.sliceDoc(to)];
  if (text === '{' && before.endsWith('{') && !endsInSlot(before) && !/^[^{]*\}\}/.test(after)) {
    view.dispatch({ changes: { from, to, insert: '{}}' }, selection: { anchor: from + 1 }, userEvent: 'input.type' });
    return true;
  }
  const code = before.slice(before.lastIndexOf('{{') + 2);
  const isClosing =
    text === '}' && from === to && after.startsWith('}') && code.split('{').length <= code.split('}').length;
  if (!isClosing || !endsInSlot(before)) return false;
  view.dispatch({ selection: { anchor: from + 1 } });
  return true;
});

export const LANGUAGES: Record<Language, Extension> = {
  expression: [markSlots, closeSlots],
  javascript: [javascript(), code],
  json: [json(), code],
};
