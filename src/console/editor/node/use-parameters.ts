import { useRef, useState } from 'react';
import { sleep } from '../../../lib/time.ts';
import type { NodeDescription } from '../../../nodes/describe.ts';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { confirm } from '../../ui/confirm.tsx';
import { isSame } from '../edits/document.ts';
import { nodeNamed, updateNodes } from '../edits/nodes.ts';
import { contains, withChange } from '../edits/older-version.ts';
import { describeNodes, isCurrent } from '../state/use-descriptions.ts';
import { useEditor } from '../state/use-editor.ts';

const TYPING_MS = 120;

/**
 * A node's parameters as its newest version writes them, and a way to change them. The node keeps its own version. If
 * that cannot hold a change, the user chooses between converting the node and taking the change back.
 */
export function useParameters(
  node: WorkflowNode,
  { newestVersion, upgraded }: NodeDescription,
): [value: JsonObject, write: (value: JsonObject) => void] {
  const { draft, descriptions } = useEditor();
  const { name, typeVersion = 1, parameters: written = {} } = node;
  const [edit, setEdit] = useState<{ written: JsonObject; shown: JsonObject }>();
  const lastValid = useRef<JsonObject>(undefined);
  const described = descriptions.get(name);
  const asDescribed = (described && isCurrent(described, node) && upgraded) || written;
  const value = edit?.written === written ? edit.shown : asDescribed;
  const update = (change: Partial<WorkflowNode>): void =>
    draft.change((current) => updateNodes(current, [name], () => change), `parameters ${name}`);

  const writeOlder = async (shown: JsonObject): Promise<void> => {
    const parameters = withChange(written, value, shown);
    lastValid.current ??= written;
    setEdit({ written: parameters, shown });
    update({ parameters });
    const isLatest = (): boolean => nodeNamed(draft.document, name)?.parameters === parameters;
    await sleep(TYPING_MS);
    if (!isLatest()) return;
    // If the request fails, this change is checked together with the next one.
    const [description] = await describeNodes([{ ...node, parameters }]).catch(() => []);
    if (!description || !isLatest()) return;
    const sound = lastValid.current;
    lastValid.current = undefined;
    const isLost = isSame(parameters, written) && !isSame(shown, value);
    if (!isLost && contains(description.upgraded ?? parameters, shown)) return;
    const converts = await confirm({
      title: `Convert ${name} to version ${newestVersion}?`,
      message: `Version ${typeVersion} cannot hold this change. Converted, it has the parameters that the form shows, and runs as the newer version does.`,
      action: 'Convert',
    });
    update(converts ? { parameters: shown, typeVersion: newestVersion } : { parameters: sound });
  };
  return [value, (shown) => (typeVersion < newestVersion ? void writeOlder(shown) : update({ parameters: shown }))];
}
