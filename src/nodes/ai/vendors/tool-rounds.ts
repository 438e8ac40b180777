import type { JsonObject } from '../../../workflow/json.ts';
import type { SubNodeAccess } from '../../definition.ts';
import { number } from '../../fields.ts';
import { loadTools, runTool } from '../agent/tools.ts';
import type { ToolDescription } from '../supplies.ts';

export const maxToolsIterations = number().default(15).describe('0 is no limit.');

interface ToolCall {
  id: string | undefined;
  name: string;
  input: JsonObject;
}

/** A conversation in a vendor's own message format. */
interface Conversation {
  ask(tools: ToolDescription[]): Promise<JsonObject>;
  callsIn(answer: JsonObject): ToolCall[];
  /** Whether the model must be called again although it made no tool call. */
  isPaused?(answer: JsonObject): boolean;
  /** Appends an answer and the results of its tool calls to the next request. */
  addResults(answer: JsonObject, results: (ToolCall & { observation: string })[]): void;
}

/** Calls the model and runs its tool calls until it answers or `maxRounds` is reached. Returns the last answer. */
export async function answerWithTools(
  context: SubNodeAccess,
  maxRounds: number,
  { ask, callsIn, isPaused, addResults }: Conversation,
): Promise<JsonObject> {
  const tools = await loadTools(context);
  for (let rounds = 0; ; rounds++) {
    const answer = await ask(tools);
    const calls = callsIn(answer);
    if ((calls.length === 0 && !isPaused?.(answer)) || (maxRounds > 0 && rounds >= maxRounds)) return answer;
    const results = [];
    for (const call of calls) results.push({ ...call, observation: await runTool(tools, call.name, call.input) });
    addResults(answer, results);
  }
}
