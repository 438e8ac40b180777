import type { ReactNode } from 'react';
import type { JsonObject } from '../../../workflow/json.ts';
import { useApi } from '../../api/queries.ts';
import { useWorkflows } from '../../api/workflows.ts';
import type { FieldProps } from '../../form/field-props.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaForm } from '../../form/schema-form.tsx';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Loaded } from '../../ui/states.tsx';
import { renderField } from '../expression/field.tsx';
import { ExpressionScopeContext } from '../expression/scope.ts';
import { useVariables } from '../expression/use-variables.ts';
import { outputOf } from '../state/upstream.ts';
import { useEditor } from '../state/use-editor.ts';
import { fieldErrors } from '../state/use-review.ts';

const PREFIX = 'settings.';

export function SettingsDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { draft, document, descriptions, review, runs } = useEditor();
  const schema = useApi<Schema>('/workflow-settings/schema', { staleTime: 'static' });
  const workflows = useWorkflows().data ?? [];
  const problems = review.problems.flatMap((problem) =>
    problem.field?.startsWith(PREFIX) ? [{ ...problem, field: problem.field.slice(PREFIX.length) }] : [],
  );
  // Flow-control keys are evaluated against the trigger's item.
  const triggers = document.nodes
    .filter(({ name }) => descriptions.get(name)?.description?.trigger)
    .map(({ name }) => ({
      node: name,
      items: outputOf(document, runs.execution?.data.resultData, name, 0) ?? [],
      isInput: true,
    }));
  const trigger = triggers.find(({ items }) => items.length > 0) ?? triggers[0];
  const expressionScope = {
    node: trigger?.node,
    upstream: trigger ? [trigger] : [],
    itemIndex: 0,
    variables: useVariables(),
  };
  const titles = Object.fromEntries(workflows.map(({ id, name }) => [id, name]));
  const withWorkflows = ({ properties }: Schema): Schema => ({
    properties: { ...properties, errorWorkflow: { ...properties?.errorWorkflow, enum: Object.keys(titles), titles } },
  });
  const write = (settings: JsonObject): void => draft.change((current) => ({ ...current, settings }), 'settings');
  return (
    <Dialog title="Workflow settings" onClose={onClose}>
      <div className="stack">
        <ExpressionScopeContext value={expressionScope}>
          <Loaded query={schema}>
            {(found) => (
              <SchemaForm
                schema={withWorkflows(found)}
                value={document.settings ?? {}}
                errors={fieldErrors(problems)}
                renderField={renderKeys}
                onChange={write}
              />
            )}
          </Loaded>
        </ExpressionScopeContext>
        <div className="row end">
          <Button kind="primary" onClick={onClose}>
            Done
          </Button>
        </div>
      </div>
    </Dialog>
  );
}

/** Of all settings, only the text in flow control is evaluated. */
function renderKeys(field: FieldProps, isLeaf: boolean): ReactNode | undefined {
  const { path, schema } = field;
  return path[0] === 'flow' && schema.type === 'string' && !schema.enum ? renderField(field, isLeaf) : undefined;
}
