import { acceptCompletion, autocompletion, type CompletionSource } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { Annotation, EditorState, type Transaction } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { type ReactNode, type RefObject, useEffectEvent, useLayoutEffect, useRef } from 'react';
import { styleNonce } from '../../shell/theme.ts';
import { LANGUAGES, type Language } from './languages.ts';

const fromOutside = Annotation.define<true>();

/** Chromium adds a `style` to text typed over highlighted text, which the Content-Security-Policy reports. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const selection = getSelection();
    if (inputType !== 'insertText' || data === null || !selection || selection.isCollapsed) return false;
    const range = selection.getRangeAt(0);
    // CodeMirror's selection lags a moment behind the browser's.
    if (view.state.selection.main.empty) {
      const anchor = view.posAtDOM(range.startContainer, range.startOffset);
      view.dispatch({ selection: { anchor, head: view.posAtDOM(range.endContainer, range.endOffset) } });
    }
    const { from, to } = view.state.selection.main;
    const plainly = (): Transaction =>
      view.state.update(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    const handlers = view.state.facet(EditorView.inputHandler);
    if (!handlers.some((handle) => handle(view, from, to, data, plainly))) view.dispatch(plainly());
    return true;
  },
});

interface Props {
  label: string;
  language: Language;
  value: string;
  onChange: (value: string) => void;
  complete?: CompletionSource;
  view?: RefObject<EditorView | undefined>;
  /** Where the cursor goes, if the editor is to take the focus when it appears. */
  focusAt?: number;
}

export function CodeEditor({ label, language, value, onChange, complete, view: given, focusAt }: Props): ReactNode {
  const parent = useRef<HTMLDivElement>(null);
  const own = useRef<EditorView>(undefined);
  const view = given ?? own;
  const report = useEffectEvent(onChange);
  const suggest = useEffectEvent<CompletionSource>((context) => complete?.(context) ?? null);
  const create = useEffectEvent((): EditorView => {
    const completions = [{ autocomplete: ((context) => suggest(context)) satisfies CompletionSource }];
    const created = new EditorView({
      parent: parent.current ?? undefined,
      doc: value,
      extensions: [
        EditorView.cspNonce.of(styleNonce()),
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
        EditorView.lineWrapping,
        typeOverSelection,
        history(),
        autocompletion({ icons: false }),
        EditorState.languageData.of(() => completions),
        keymap.of([{ key: 'Tab', run: acceptCompletion }, ...defaultKeymap, ...historyKeymap]),
        LANGUAGES[language],
        EditorView.updateListener.of(({ docChanged, state, transactions }) => {
          if (docChanged && !transactions.some((each) => each.annotation(fromOutside))) report(state.doc.toString());
        }),
      ],
    });
    if (focusAt !== undefined) {
      created.focus();
      created.dispatch({ selection: { anchor: Math.min(focusAt, created.state.doc.length) } });
    }
    return created;
  });
  useLayoutEffect(() => {
    const created = create();
    view.current = created;
    return () => {
      view.current = undefined;
      created.destroy();
    };
  }, [view]);
  useLayoutEffect(() => {
    const { current } = view;
    if (!current || current.state.doc.eq(current.state.toText(value))) return;
    current.dispatch({
      changes: { from: 0, to: current.state.doc.length, insert: value },
      annotations: fromOutside.of(true),
    });
  }, [value, view]);
  return <div ref={parent} className="editor-code mono" data-language={language} />;
}
