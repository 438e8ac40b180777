/** JSON or nothing, without the limits of a webhook's body: an execution nests such a body deeper still. */
export function plainJsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
