/**
 * Returns undefined for invalid JSON. It skips the limits of a webhook's body, as an execution nests such a body
 * deeper.
 */
export function plainJsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
