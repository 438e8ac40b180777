import type { JsonObject } from '../../../workflow/json.ts';
import type { SubNodeAccess } from '../../definition.ts';
import { number } from '../../fields.ts';
import { observe, toolsOf } from '../agent/tool-box.ts';
import type { ToolDescription } from '../supplies.ts';

export const maxToolsIterations = number().default(15).describe('0 is no limit.');

interface ToolCall {
  id: string | undefined;
  name: string;
  input: JsonObject;
}

/** A conversation in a vendor's own shapes. */
interface Conversation {
  ask(tools: ToolDescription[]): Promise<JsonObject>;
  callsIn(answer: JsonObject): ToolCall[];
  /** Whether the model is to go on although it calls nothing. */
  isPaused?(answer: JsonObject): boolean;
  /** Adds an answer, and what its calls gave, to what is asked next. */
  tell(answer: JsonObject, results: (ToolCall & { observation: string })[]): void;
}

/** Asks and runs the node's tools until the model has an answer or the rounds are used up. Gives the last answer. */
export async function answerWithTools(
  context: SubNodeAccess,
  maxRounds: number,
  { ask, callsIn, isPaused, tell }: Conversation,
): Promise<JsonObject> {
  const tools = await toolsOf(context);
  for (let rounds = 0; ; rounds++) {
    const answer = await ask(tools);
    const calls = callsIn(answer);
    if ((calls.length === 0 && !isPaused?.(answer)) || (maxRounds > 0 && rounds >= maxRounds)) return answer;
    const results = [];
    for (const call of calls) results.push({ ...call, observation: await observe(tools, call.name, call.input) });
    tell(answer, results);
  }
}
