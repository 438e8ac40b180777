// Asks a model for JSON of a shape, and reads what it wrote.
import { jsonIn } from '../../../formats/json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { fillTemplate, userSays } from '../messages.ts';
import { conform } from '../schemas.ts';
import type { Model, OutputParser } from '../supplies.ts';

const QUOTED_CHARACTERS = 300;
const UNFIT = "The model's answer does not have the required format";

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
    parse: (text) => firstThatFits([jsonOfAnswer(text)], schema),
  };
}

/** Throws the fault of the first when none fits. */
export async function firstThatFits(candidates: Json[], schema: JsonObject): Promise<Json> {
  const checked = await Promise.all(candidates.map((candidate) => conform(candidate, schema)));
  const fitting = checked.find(({ fault }) => fault === undefined);
  if (fitting) return fitting.value;
  throw new NodeError(`${UNFIT}. ${checked[0]?.fault}.`, {
    description: 'Describe the format in the prompt too, or turn auto-fixing on.',
  });
}

/** The JSON in an answer, which models put in a code fence, after their thoughts or between sentences. */
export function jsonOfAnswer(text: string): Json {
  const spoken = text.replace(/^\s*<think>.*?<\/think>/s, '');
  const between = (open: string, close: string): string =>
    spoken.slice(spoken.indexOf(open), spoken.lastIndexOf(close) + 1);
  const fenced = spoken.slice(spoken.indexOf('```'), spoken.lastIndexOf('```')).replace(/^```\w*/, '');
  const brackets = [between('{', '}'), between('[', ']')].sort((a, b) => b.length - a.length);
  for (const candidate of [spoken, fenced, ...brackets]) {
    const json = jsonIn(candidate);
    if (json !== undefined && (candidate === spoken || typeof json === 'object' || candidate === fenced)) return json;
  }
  throw new NodeError(`${UNFIT}. It holds no JSON: ${JSON.stringify(text.slice(0, QUOTED_CHARACTERS))}`);
}

/** When an answer does not fit, `model` gets one chance to write it again. */
export function withFixing(parser: OutputParser, model: Model, prompt = FIXING_PROMPT): OutputParser {
  return {
    ...parser,
    parse: (completion) =>
      parser.parse(completion).catch(async (error: unknown) => {
        if (!(error instanceof NodeError)) throw error;
        const values = { instructions: parser.instructions, completion, error: error.message };
        const { text } = await model.ask({ messages: [userSays(fillTemplate(prompt, values))] });
        return parser.parse(text);
      }),
  };
}

export function unwrap(parsed: Json): Json {
  return isObject(parsed) && parsed.output !== undefined ? parsed.output : parsed;
}
