import type { EditorView } from '@codemirror/view';
import { Braces } from 'lucide-react';
import { type ReactNode, useContext, useImperativeHandle, useRef, useState } from 'react';
import { isObject, type Json } from '../../../workflow/json.ts';
import type { FieldProps } from '../../form/field-props.ts';
import { Leaf } from '../../form/leaf.tsx';
import { IconButton } from '../../ui/button.tsx';
import { FieldNote } from '../../ui/field.tsx';
import { CodeEditor } from './code-editor.tsx';
import { completionFrom } from './completion.ts';
import { ExpressionPreview } from './preview.tsx';
import { endsInSlot } from './reference.ts';
import { ExpressionScopeContext, type Inserter } from './scope.ts';
import { toExpression, toFixed } from './switching.ts';

/** For SchemaForm: every single value can be an expression. */
export function renderField(field: FieldProps, isLeaf: boolean): ReactNode | undefined {
  if (!isLeaf) return undefined;
  const { value, onChange } = field;
  // n8n's resource locator holds its value beside the name that n8n showed for it.
  if (isObject(value) && value.__rl === true) {
    const { cachedResultName: _name, cachedResultUrl: _url, ...locator } = value;
    return (
      <ValueField
        {...field}
        value={value.value}
        onChange={(changed = '') => onChange({ ...locator, value: changed })}
      />
    );
  }
  return <ValueField {...field} />;
}

function ValueField(field: FieldProps): ReactNode {
  const { schema, path, label, value, onChange, error } = field;
  const expressionScope = useContext(ExpressionScopeContext);
  const box = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const inserter = useRef<Inserter>(undefined);
  const [focusAt, setFocusAt] = useState<number>();
  const isCode = schema.editor === 'javascript';
  const isExpression = !isCode && typeof value === 'string' && value.startsWith('=');
  const become = (text: string, cursor = text.length): void => {
    setFocusAt(cursor);
    onChange(`=${text}`);
  };
  const textInput = (): HTMLInputElement | null | undefined =>
    box.current?.querySelector('input[type="text"], textarea');

  useImperativeHandle(inserter, () => (code: string) => {
    if (view.current) {
      const { state } = view.current;
      const isBare = isCode || endsInSlot(state.sliceDoc(0, state.selection.main.from));
      view.current.dispatch(state.replaceSelection(isBare ? code : `{{ ${code} }}`));
      return view.current.focus();
    }
    const { value: text = '', selectionStart = 0, selectionEnd = 0 } = textInput() ?? {};
    const head = `${text.slice(0, selectionStart ?? 0)}{{ ${code} }}`;
    become(head + text.slice(selectionEnd ?? 0), head.length);
  });
  const write = (changed: Json | undefined): void => {
    const cursor = textInput()?.selectionStart ?? 0;
    if (typeof changed !== 'string' || schema.editor === 'html') onChange(changed);
    else if (changed.startsWith('=')) become(changed.slice(1), Math.max(0, cursor - 1));
    else if (!changed.includes('{{') || String(value ?? '').includes('{{')) onChange(changed);
    else become(changed.includes('}}') ? changed : `${changed.slice(0, cursor)}}}${changed.slice(cursor)}`, cursor);
  };

  const becomeTarget = (): void => {
    if (expressionScope.target) expressionScope.target.current = inserter;
  };
  const toggle = (
    <IconButton
      icon={Braces}
      label={`Use an expression for ${label}`}
      aria-pressed={isExpression}
      onClick={() => {
        if (isExpression) onChange(toFixed(value, schema));
        else become(toExpression(value ?? schema.default));
        requestAnimationFrame(() => box.current?.querySelector<HTMLElement>('input, select, textarea')?.focus());
      }}
    />
  );
  const language = isCode ? 'javascript' : 'expression';
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only notes that a control inside has the focus.
    <div ref={box} className="editor-field" onFocus={becomeTarget}>
      {isCode || isExpression ? (
        <div className="field">
          <div className="field-head">
            <span>{label}</span>
            {!isCode && toggle}
          </div>
          <CodeEditor
            label={label}
            language={language}
            view={view}
            focusAt={focusAt}
            value={String(value ?? schema.default ?? '').slice(isCode ? 0 : 1)}
            onChange={(text) => onChange(isCode ? text : `=${text}`)}
            complete={completionFrom(expressionScope, language)}
          />
          {isExpression && <ExpressionPreview label={label} value={value} path={path} />}
          <FieldNote hint={schema.description} error={error} />
        </div>
      ) : (
        <Leaf {...field} onChange={write} aside={toggle} />
      )}
    </div>
  );
}
