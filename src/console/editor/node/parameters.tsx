import type { ReactNode } from 'react';
import type { NodeDescription } from '../../../nodes/describe.ts';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import { getOwn, type JsonObject } from '../../../workflow/json.ts';
import { pathOfRoute } from '../../../workflow/route-path.ts';
import { withQuery } from '../../api/client.ts';
import { useApi, usePublicUrl } from '../../api/queries.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaForm } from '../../form/schema-form.tsx';
import { narrow } from '../../form/unions.ts';
import { shownFields } from '../../form/values.ts';
import { CodeBlock } from '../../ui/code-block.tsx';
import { Loaded, Loading, Notice } from '../../ui/states.tsx';
import { Address } from '../address.tsx';
import { withChange } from '../edits/older-version.ts';
import { renderField } from '../expression/field.tsx';
import { useEditor } from '../state/use-editor.ts';
import { briefly, fieldErrors } from '../state/use-review.ts';
import { CredentialChoice } from './credential-choice.tsx';
import { useParameters } from './use-parameters.ts';

export function Parameters({ node }: { node: WorkflowNode }): ReactNode {
  const { descriptions, review } = useEditor();
  const origin = usePublicUrl();
  const description = descriptions.get(node.name)?.description;
  if (description === undefined) return <Loading />;
  if (description === null) {
    return (
      <>
        <p className="muted">Weir lacks this node. It is kept as it is, and exported unchanged.</p>
        <CodeBlock label="Parameters" text={JSON.stringify(node.parameters ?? {}, null, 2)} />
      </>
    );
  }
  return (
    <>
      {review.paths
        .filter((path) => path.node === node.name)
        .map((route) => (
          <Address key={route.method + route.path} method={route.method} url={origin + pathOfRoute(route)} />
        ))}
      <Form node={node} description={description} />
    </>
  );
}

function Form({ node, description }: { node: WorkflowNode; description: NodeDescription }): ReactNode {
  const { review } = useEditor();
  const { newestVersion: version, credentials } = description;
  const schema = useApi<Schema>(withQuery('/node-types/schema', { type: node.type, version }), { staleTime: 'static' });
  const [value, write] = useParameters(node, description);
  const errors = fieldErrors(review.problems.filter((problem) => problem.node === node.name));
  return (
    <Loaded query={schema}>
      {(whole) => {
        const choices = impliedChoices(whole, description.implied, value);
        const shown = { ...choices, ...value };
        return (
          <>
            {credentials.map((type) => (
              <CredentialChoice key={type} node={node} type={type} />
            ))}
            {shownFields(narrow(whole, shown), shown).length === 0 && <p className="muted">It needs no parameters.</p>}
            <SchemaForm
              schema={whole}
              value={shown}
              errors={errors}
              renderField={renderField}
              onChange={(changed) => write(withChange(value, shown, changed))}
            />
          </>
        );
      }}
    </Loaded>
  );
}

/** The node's implied choices decide which fields it shows, but are not saved in its parameters. */
function impliedChoices(schema: Schema, implied: JsonObject, value: JsonObject): JsonObject {
  const { properties = {} } = narrow(schema, { ...implied, ...value });
  return Object.fromEntries(Object.entries(implied).filter(([name]) => getOwn(properties, name)?.enum));
}

/** Below the form, so that they stay in sight and no field moves when one comes or goes. */
export function NodeProblems({ name }: { name: string }): ReactNode {
  const problems = useEditor().review.problems.filter(({ node }) => node === name);
  return (
    <div className="editor-form-problems">
      {[...problems.entries()].map(([index, problem]) => (
        <Notice key={index} tone={problem.severity === 'error' ? 'bad' : 'warn'}>
          {problem.field && problem.field !== 'credentials' && <strong>{problem.field}: </strong>}
          {briefly(problem)}
        </Notice>
      ))}
    </div>
  );
}
