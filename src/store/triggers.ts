import { createHash } from 'node:crypto';
import { catalog } from '../nodes/catalog.ts';
import type { Clock } from '../workflow/config.ts';
import type { WorkflowDefinition } from '../workflow/definition.ts';

/** What a published version's triggers mean for its coordinator. */
export async function readTriggers({
  nodes,
  settings,
}: WorkflowDefinition): Promise<{ clocks: Clock[]; hasErrorTrigger: boolean }> {
  const clocks: Clock[] = [];
  let hasErrorTrigger = false;
  for (const { name, type, typeVersion = 1, parameters, disabled } of nodes) {
    const trigger = disabled ? undefined : (await catalog.find(type, typeVersion))?.trigger;
    hasErrorTrigger ||= trigger?.kind === 'error';
    if (!trigger?.clock) continue;
    const stamp = createHash('sha256').update(JSON.stringify([type, typeVersion, parameters, settings?.timezone]));
    clocks.push({ node: name, stamp: stamp.digest('hex').slice(0, 16) });
  }
  return { clocks, hasErrorTrigger };
}
