import type { WorkflowNode } from '../../../src/workflow/definition.ts';
import { filesInMemory, runNode } from '../../support/engine.ts';

/** Runs a node on one item that has `content` as its file `data`. */
export async function runOnFile(tested: WorkflowNode, content: Uint8Array, about = {}, files = filesInMemory()) {
  const items = [{ json: {}, binary: { data: await files.write(content, about) } }];
  const result = await runNode(tested, [], { items, services: { files } });
  return { ...result, warnings: result.runData[tested.name]?.[0].warnings ?? [] };
}
