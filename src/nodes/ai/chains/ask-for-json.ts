import type { Json, JsonObject } from '../../../workflow/json.ts';
import type { SubNodeAccess } from '../../definition.ts';
import { systemMessageOf, userMessageOf } from '../messages.ts';
import { schemaParser, withFixing } from '../parsers/structured.ts';
import { loadOneSupplied } from '../supplies.ts';

/** Has the node's model read a text, and answer with a value of the schema. */
export async function askForJson(
  context: SubNodeAccess,
  { task, text, schema, fixes }: { task: string; text: string; schema: JsonObject; fixes: boolean },
): Promise<Json> {
  const model = await loadOneSupplied(context, 'ai_languageModel');
  const parser = schemaParser(schema);
  const answer = await model.ask({
    messages: [systemMessageOf(`${task}\n\n${parser.instructions}`), userMessageOf(text)],
  });
  return (fixes ? withFixing(parser, model) : parser).parse(answer.text);
}
