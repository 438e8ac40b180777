import type { HostFunctions } from '../sandbox/host/types.ts';
import { isMadeOfItems, type PackedValue, type ReaderName } from '../sandbox/protocol.ts';
import { saveCustomData } from '../workflow/custom-data.ts';
import { getOwn } from '../workflow/json.ts';
import { adaptToQuickJs } from './adapt.ts';
import { nameFault } from './fault-naming.ts';
import { READERS } from './readers.ts';
import { rewrite } from './rewrite.ts';
import type { EvalContext } from './scope.ts';
import { parseTemplate } from './template.ts';

/** The host functions behind the variables inside the sandbox. */
export function variableFunctions(context: Omit<EvalContext, 'itemIndex'>): HostFunctions {
  const sent = new Map<object, number>();
  const pack = (value: unknown): PackedValue => {
    if (typeof value !== 'object' || value === null) return { value };
    if (sent.has(value)) return { id: sent.get(value) };
    const id = sent.size;
    sent.set(value, id);
    if (!isMadeOfItems(value)) return { id, value };
    if (Array.isArray(value)) return { id, parts: value.map(pack) };
    return { id, parts: Object.fromEntries(Object.entries(value).map(([key, part]) => [key, pack(part)])) };
  };
  return {
    read: (name: ReaderName, itemIndex: number, ...values: unknown[]) =>
      pack(getOwn(READERS, name)?.({ ...context, itemIndex }, ...values)),
    compileTemplate,
    nameFault,
    warn: (message: string) => context.warn(message),
    customData: () => context.scope.customData,
    setCustomData(values: Record<string, unknown>) {
      for (const [key, value] of Object.entries(values)) {
        const problem = saveCustomData(context.scope.customData, key, value);
        if (problem) context.warn(problem);
      }
    },
  };
}

/** Compiles a template that is only known at run time into the source of one function. */
function compileTemplate(text: string): string {
  const { parts, fault } = parseTemplate(text);
  if (fault) throw new SyntaxError(fault);
  const sources = parts.map((part) =>
    typeof part === 'string'
      ? JSON.stringify(part)
      : `$$part(() => (${rewrite(part, false).code}\n), ${JSON.stringify(part.text)})`,
  );
  return adaptToQuickJs(`() => ${sources.join(' + ') || '""'}`);
}
