import type { ReactNode } from 'react';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaForm } from '../../form/schema-form.tsx';
import { updateNodes } from '../edits/nodes.ts';
import { useEditor } from '../state/use-editor.ts';

const whenRetrying = { retryOnFail: [true] };

const FIELDS: Record<string, Schema> = {
  disabled: { type: 'boolean', description: 'Items pass through unchanged.' },
  alwaysOutputData: { type: 'boolean', description: 'Gives one empty item where it would give none.' },
  executeOnce: { type: 'boolean', description: 'Runs for the first item alone.' },
  retryOnFail: { type: 'boolean' },
  maxTries: { type: 'integer', minimum: 2, maximum: 5, default: 3, show: whenRetrying },
  waitBetweenTries: {
    type: 'integer',
    minimum: 0,
    maximum: 5000,
    default: 1000,
    description: 'In milliseconds.',
    show: whenRetrying,
  },
  onError: {
    enum: ['stopWorkflow', 'continueRegularOutput', 'continueErrorOutput'],
    default: 'stopWorkflow',
    titles: { continueRegularOutput: 'Continue', continueErrorOutput: 'Continue by an error output' },
  },
  notes: { type: 'string', editor: 'multiline' },
};

export function NodeSettings({ node }: { node: WorkflowNode }): ReactNode {
  const { draft } = useEditor();
  const shown = { ...(node.continueOnFail && { onError: 'continueRegularOutput' }), ...node } as JsonObject;
  const write = (next: JsonObject): void => {
    const changed = Object.keys(FIELDS).filter((name) => next[name] !== shown[name]);
    const fields = Object.fromEntries(changed.map((name) => [name, next[name] === false ? undefined : next[name]]));
    // `continueOnFail` is the older form of `onError`, and would still count beside it.
    const older = changed.includes('onError') && { continueOnFail: undefined };
    draft.change(
      (current) => updateNodes(current, [node.name], () => ({ ...fields, ...older })),
      `${changed} ${node.name}`,
    );
  };
  return <SchemaForm schema={{ properties: FIELDS }} value={shown} onChange={write} />;
}
