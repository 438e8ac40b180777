import { parseJson } from '../../../formats/json.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';

/** Parses the arguments of a tool call. Anything but a JSON object is taken as the tool's single input. */
export function parseArguments(written: string): JsonObject {
  if (written.trim() === '') return {};
  try {
    const parsed = parseJson(written);
    return isObject(parsed) ? parsed : { input: parsed };
  } catch {
    return { input: written };
  }
}
