import type { LanguageModelV4ToolResultPart } from '@ai-sdk/provider';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { systemMessageOf } from '../messages.ts';
import { unwrap } from '../parsers/structured.ts';
import type { Message, Model, OutputParser, Tool, ToolDescription } from '../supplies.ts';
import { runTool } from './tools.ts';

/** Prompts that were written for n8n mention this name. */
const FINAL_TOOL = 'format_final_json_response';

export interface AgentOptions {
  model: Model;
  tools: Tool[];
  parser: OutputParser | undefined;
  systemMessage: string;
  /** The earlier messages, and then the prompt. */
  conversation: Message[];
  maxIterations: number;
  beginsWithTool: boolean;
  onText?(text: string): void;
}

export type AgentStep = {
  action: { tool: string; toolInput: JsonObject; toolCallId: string; log: string };
  observation: string;
};

/**
 * Calls the model and runs its tool calls until the model answers. `output` is absent if the iterations run out.
 * Each call is checkpointed, so a rerun after a crash or a wait replays the same path without repeating calls.
 */
export async function runAgent(options: AgentOptions): Promise<{ output?: Json; steps: AgentStep[] }> {
  const { model, tools, parser, conversation, maxIterations, beginsWithTool, onText } = options;
  const finalTool = finalToolOf(options);
  const format = finalTool
    ? `Give your final answer by calling ${FINAL_TOOL}, once, as your last step.`
    : parser?.instructions;
  const system = [options.systemMessage, format].filter(Boolean).join('\n\n');
  const messages = system ? [systemMessageOf(system), ...conversation] : [...conversation];
  const offered = finalTool ? [...tools, finalTool] : tools;
  const steps: AgentStep[] = [];
  const finish = async (text: string): Promise<{ output: Json; steps: AgentStep[] }> => ({
    output: parser ? unwrap(await parser.parse(text)) : text,
    steps,
  });

  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const answer = await model.ask({
      messages,
      tools: offered,
      mustUseTool: beginsWithTool && iteration === 0,
      onText,
    });
    const final = finalTool && answer.toolCalls.find(({ toolName }) => toolName === FINAL_TOOL);
    const results: LanguageModelV4ToolResultPart[] = [];
    for (const { toolName, toolCallId, input } of answer.toolCalls.filter((call) => call !== final)) {
      const toolInput = input as JsonObject;
      const observation = await runTool(tools, toolName, toolInput);
      steps.push({ action: { tool: toolName, toolInput, toolCallId, log: answer.text }, observation });
      results.push({ type: 'tool-result', toolCallId, toolName, output: { type: 'text', value: observation } });
    }
    if (final) return finish(JSON.stringify(final.input));
    if (results.length === 0) return finish(answer.text);
    messages.push(answer.message, { role: 'tool', content: results });
  }
  return { steps };
}

function finalToolOf({ parser }: AgentOptions): ToolDescription | undefined {
  const description = 'Hands in your final answer, in the format that is needed. Call it when the work is done.';
  return parser?.schema && { name: FINAL_TOOL, description, schema: parser.schema };
}
