import { Plug, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { credentialReferenceOf, type WorkflowNode } from '../../../workflow/definition.ts';
import { useAll } from '../../api/queries.ts';
import type { Credential } from '../../api/shapes.ts';
import { ConnectionDialog, isOAuth2 } from '../../pages/credentials/connection.tsx';
import { CredentialDialog } from '../../pages/credentials/credential-dialog.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { Field } from '../../ui/field.tsx';
import { titleOf } from '../../ui/format.ts';
import { withoutKeys } from '../edits/document.ts';
import { updateNodes } from '../edits/nodes.ts';
import { useEditor } from '../state/use-editor.ts';

export function CredentialChoice({ node, type }: { node: WorkflowNode; type: string }): ReactNode {
  const { draft } = useEditor();
  const [isCreating, setCreating] = useState(false);
  const [connecting, setConnecting] = useState<Credential>();
  const { data, error } = useAll<Credential>('/credentials');
  const offered = data?.filter((credential) => credential.type === type) ?? [];
  const reference = credentialReferenceOf(node, type);
  const current =
    offered.find(({ id }) => id === reference?.id) ?? offered.find(({ name }) => name === reference?.name);
  const choose = (chosen: Credential | undefined): void =>
    draft.change((document) =>
      updateNodes(document, [node.name], ({ credentials = {} }) => ({
        credentials: chosen
          ? { ...credentials, [type]: { id: chosen.id, name: chosen.name } }
          : withoutKeys(credentials, new Set([type])),
      })),
    );
  return (
    <>
      <Field label={`Credential: ${titleOf(type)}`} error={error?.message}>
        {(control) => (
          <div className="editor-choice">
            <select
              {...control}
              value={current?.id ?? ''}
              onChange={({ target }) => choose(offered.find(({ id }) => id === target.value))}
            >
              <option value="">
                {reference && data && !current ? `${reference.name ?? reference.id} (not here)` : 'Choose…'}
              </option>
              {offered.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
            </select>
            {current && isOAuth2(current) && (
              <IconButton icon={Plug} label={`Connect ${current.name}`} onClick={() => setConnecting(current)} />
            )}
            <Button icon={Plus} aria-label="New credential" onClick={() => setCreating(true)}>
              New
            </Button>
          </div>
        )}
      </Field>
      {isCreating && (
        <CredentialDialog
          type={type}
          // Created under the name that an imported workflow uses, the credential is found by all its nodes.
          name={current ? undefined : reference?.name}
          onSaved={(saved) => {
            choose(saved);
            if (isOAuth2(saved)) setConnecting(saved);
          }}
          onClose={() => setCreating(false)}
        />
      )}
      {connecting && <ConnectionDialog credential={connecting} onClose={() => setConnecting(undefined)} />}
    </>
  );
}
