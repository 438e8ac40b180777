// Asks a model for JSON that matches a schema, and parses the answer.
import { jsonIn } from '../../../formats/json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { fillTemplate, userMessageOf } from '../messages.ts';
import { conform } from '../schemas.ts';
import type { Model, OutputParser } from '../supplies.ts';

const QUOTED_CHARACTERS = 300;
const WRONG_FORMAT = "The model's answer does not have the required format";

export const FIXING_PROMPT = `An answer broke the rules for its format.

The rules:
{instructions}

The answer:
{completion}

What is wrong with it:
{error}

Write the answer again so that it keeps the rules, and write nothing else.`;

export function instructionsFor(schema: JsonObject): string {
  return `Answer with JSON alone, and no other text. It must be valid under this JSON Schema:\n${JSON.stringify(schema)}`;
}

export function schemaParser(schema: JsonObject): OutputParser {
  return {
    instructions: instructionsFor(schema),
    schema,
    parse: (text) => firstValid([jsonOfAnswer(text)], schema),
  };
}

/** Returns the first valid candidate. If none is valid, throws the first candidate's validation error. */
export async function firstValid(candidates: Json[], schema: JsonObject): Promise<Json> {
  const checked = await Promise.all(candidates.map((candidate) => conform(candidate, schema)));
  const fitting = checked.find(({ fault }) => fault === undefined);
  if (fitting) return fitting.value;
  throw new NodeError(`${WRONG_FORMAT}. ${checked[0]?.fault}.`, {
    description: 'Describe the format in the prompt too, or turn auto-fixing on.',
  });
}

/** The JSON in an answer, which models put in a code fence, after their thoughts or between sentences. */
export function jsonOfAnswer(text: string): Json {
  const withoutThinking = text.replace(/^\s*<think>.*?<\/think>/s, '');
  const between = (open: string, close: string): string =>
    withoutThinking.slice(withoutThinking.indexOf(open), withoutThinking.lastIndexOf(close) + 1);
  const fenced = withoutThinking
    .slice(withoutThinking.indexOf('```'), withoutThinking.lastIndexOf('```'))
    .replace(/^```\w*/, '');
  const brackets = [between('{', '}'), between('[', ']')].sort((a, b) => b.length - a.length);
  for (const candidate of [withoutThinking, fenced, ...brackets]) {
    const json = jsonIn(candidate);
    if (json !== undefined && (candidate === withoutThinking || typeof json === 'object' || candidate === fenced))
      return json;
  }
  throw new NodeError(`${WRONG_FORMAT}. It holds no JSON: ${JSON.stringify(text.slice(0, QUOTED_CHARACTERS))}`);
}

/** When an answer fails to parse, `model` is asked once to rewrite it. */
export function withFixing(parser: OutputParser, model: Model, prompt = FIXING_PROMPT): OutputParser {
  return {
    ...parser,
    parse: (completion) =>
      parser.parse(completion).catch(async (error: unknown) => {
        if (!(error instanceof NodeError)) throw error;
        const values = { instructions: parser.instructions, completion, error: error.message };
        const { text } = await model.ask({ messages: [userMessageOf(fillTemplate(prompt, values))] });
        return parser.parse(text);
      }),
  };
}

export function unwrap(parsed: Json): Json {
  return isObject(parsed) && parsed.output !== undefined ? parsed.output : parsed;
}
