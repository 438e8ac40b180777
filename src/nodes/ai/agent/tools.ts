import { writeJson } from '../../../formats/exact-json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { SubNodeAccess } from '../../definition.ts';
import { loadAllSupplied, type Tool } from '../supplies.ts';

/** Loads the node's tools. A model identifies a tool by name alone, so a duplicate name gets a numeric suffix. */
export async function loadTools(context: SubNodeAccess): Promise<Tool[]> {
  const taken = new Set<string>();
  return (await loadAllSupplied(context, 'ai_tool')).map((tool) => {
    let { name } = tool;
    for (let number = 2; taken.has(name); number++) name = `${tool.name.slice(0, 60)}_${number}`;
    taken.add(name);
    return { ...tool, name };
  });
}

/** Runs a tool and returns the observation for the model. A failure is returned too, so that the model can recover. */
export async function runTool(tools: Tool[], name: string, input: JsonObject): Promise<string> {
  const tool = tools.find((candidate) => candidate.name === name);
  if (!tool) return `There is no tool "${name}". The tools are: ${tools.map((known) => known.name).join(', ')}.`;
  try {
    const response = await tool.use(input);
    return typeof response === 'string' ? response : writeJson(response);
  } catch (error) {
    if (error instanceof NodeError) return `The tool failed: ${error.message}`;
    throw error;
  }
}
