import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { ItemContext, ItemResult, Refusal, RunContext, SavedNode } from '../../definition.ts';
import { flag, number } from '../../fields.ts';
import type { ApiRequest, Paging } from './api.ts';
import type { Caller } from './caller.ts';

export type OperationContext<P> = ItemContext<P> & Caller;
export type BatchContext<P> = RunContext<P> & Caller;
export type ParametersOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

interface OneRequest<P> {
  request(parameters: P, context: ItemContext<P>): ApiRequest;
  /** Pages through the entries at this dotted path, as far as the parameters `returnAll` and `limit` say. */
  list?: string;
  paging?: Paging;
  /** Maps the response, or with `list` each entry, to items. By default an object is one item and a list is several. */
  result?(body: JsonObject, parameters: P, context: ItemContext<P>): JsonObject | JsonObject[];
}

type Behaviour<P> =
  | OneRequest<P>
  /** For an item that needs several calls, or gives a file. */
  | { call(context: OperationContext<P>): Promise<ItemResult> }
  /** Handles all items at once, and must set `pairedItem` itself. */
  | { batch(context: BatchContext<P>): Promise<Item[]> };

interface Description<Shape extends z.ZodRawShape> {
  /** One sentence, for the node reference and for a model that has the operation as a tool. */
  summary: string;
  parameters: Shape;
  refuse?(saved: SavedNode): Refusal[];
}

export type Operation = Description<z.ZodRawShape> & Behaviour<unknown>;

export function operation<Shape extends z.ZodRawShape>(
  definition: Description<Shape> & Behaviour<ParametersOf<Shape>>,
): Operation {
  return definition as Operation;
}

/** The parameters of an operation that lists. */
export function limited(limit = 50): { returnAll: z.ZodType<boolean>; limit: z.ZodType<number> } {
  return {
    returnAll: flag().default(false),
    limit: number(z.int().min(1))
      .default(limit)
      .meta({ show: { returnAll: [false] } }),
  };
}

export function limitOf({ returnAll, limit }: { returnAll?: boolean; limit?: number }): number | undefined {
  return returnAll ? undefined : limit;
}

export function toItems(results: JsonObject | JsonObject[]): Item[] {
  return [results].flat().map((json) => ({ json }));
}

export async function runRequest<P>(
  { request, list, paging, result = (body) => body }: OneRequest<P>,
  context: OperationContext<P>,
): Promise<Item[]> {
  const { parameters } = context;
  const first = request(parameters, context);
  const bodies =
    list === undefined
      ? [await context.call(first)]
      : await context.list(first, { at: list, paging, limit: limitOf(parameters as object) });
  return bodies.flatMap((body) => toItems(result(body, parameters, context)));
}
