import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useContext } from 'react';
import type { Preview } from '../../../engine/editing/preview.ts';
import { FROM_AI_SPELLINGS } from '../../../expressions/names.ts';
import { api, at } from '../../api/client.ts';
import type { JsonPath } from '../../data/tree-rows.ts';
import { identityOf } from '../state/identity.ts';
import { useDebounced } from '../state/use-debounced.ts';
import { useEditor } from '../state/use-editor.ts';
import { ExpressionScopeContext } from './scope.ts';

const TYPING_MS = 200;

/** An expression's result, as the instance evaluates it. */
export function ExpressionPreview({ label, value, path }: { label: string; value: string; path: JsonPath }): ReactNode {
  const { saved, document, runs } = useEditor();
  const { node, itemIndex, isParameters } = useContext(ExpressionScopeContext);
  const expression = useDebounced(value, TYPING_MS);
  const { execution } = runs;
  const asked = { node, expression, itemIndex, executionId: execution?.id, field: isParameters ? path : undefined };
  const url = at`/workflows/${saved.id}/expression-preview`;
  // A row's other fields set the expected type. No other change to the workflow needs a new preview.
  const parameters = document.nodes.find(({ name }) => name === node)?.parameters;
  const row = JSON.stringify(
    path.slice(0, -1).reduce<unknown>((parent, key) => (parent as Record<string, unknown>)?.[key], parameters),
    withoutText,
  );
  const isForModel = FROM_AI_SPELLINGS.some((name) => value.includes(`${name}(`));
  const { data, error } = useQuery({
    queryKey: [url, asked, row, execution && identityOf(execution), document.pinData && identityOf(document.pinData)],
    queryFn: ({ signal }) => api<Preview>('POST', url, { ...asked, workflow: document }, signal),
    enabled: node !== undefined && expression.includes('{{') && !isForModel,
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  if (isForModel) return <p className="editor-preview hint">The model fills this in when it calls the tool.</p>;
  if (!value.includes('{{') || !(data || error)) return null;
  const fault = error?.message ?? data?.error;
  const lacksData =
    data?.items === 0 &&
    !fault?.includes('invalid syntax') &&
    (fault !== undefined || data.warnings.length > 0 || /\$json|\$input/.test(value));
  return (
    <output className="editor-preview" aria-label={`Result of ${label}`}>
      {lacksData && <p className="hint">Run the nodes before this one to see a result.</p>}
      {!lacksData && fault && <p data-mark="error">{fault}</p>}
      {!lacksData && !fault && data && (
        <>
          <p className="mono">
            <span>{data.text === '' ? '""' : data.text}</span>
            <small>{data.type}</small>
          </p>
          {data.warnings.map((warning) => (
            <p key={warning} data-mark="warning">
              {warning}
            </p>
          ))}
        </>
      )}
    </output>
  );
}

function withoutText(key: string, value: unknown): unknown {
  return typeof value === 'string' && key !== 'type' ? undefined : value;
}
