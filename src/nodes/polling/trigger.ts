import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Item } from '../../workflow/items.ts';
import type { JsonObject } from '../../workflow/json.ts';
import type { NodeDefinition, PollContext } from '../definition.ts';
import { nextOfRules, refuseRules } from '../triggers/rules.ts';
import { rulesOfTimes, timesField } from '../triggers/times.ts';

const CURSOR_VERSION = 1;

const schedule = z.object({ pollTimes: timesField.prefault({ item: [{ mode: 'everyMinute' }] }) });

export interface Poller<P, State>
  extends Pick<NodeDefinition, 'type' | 'versions' | 'title' | 'summary' | 'upgrade' | 'credentials'> {
  /** Identifies the polled resource. When it changes, the state is reset. */
  watched(parameters: P): unknown;
  /** `state` is the state from the last committed poll, or undefined at the first poll. */
  poll(context: PollContext<P>, state: State | undefined): Promise<{ items: Item[]; state: State }>;
}

/** A trigger that polls a service for new entries. Its state is stored with the execution that has the items. */
export function definePoller<Shape extends z.ZodRawShape, State extends JsonObject>({
  parameters,
  watched,
  poll,
  ...facts
}: { parameters: Shape } & Poller<z.output<z.ZodObject<Shape>>, State>): NodeDefinition {
  type P = z.output<z.ZodObject<Shape>> & z.output<typeof schedule>;
  const definition: NodeDefinition<P> = {
    ...facts,
    parameters: z.object({ ...schedule.shape, ...parameters }) as unknown as z.ZodType<P>,
    refuse: ({ parameters: { pollTimes } }) =>
      refuseRules({ field: 'pollTimes', saved: pollTimes ? { pollTimes } : {} }, schedule, (given) =>
        rulesOfTimes(given.pollTimes),
      ),
    trigger: {
      kind: 'poll',
      clock: {
        hasCursor: true,
        // The first poll runs at publishing, to record the existing entries and to show the author a bad credential at
        // once.
        next: (query) =>
          query.after <= query.since ? query.since + 1 : nextOfRules(rulesOfTimes(query.parameters.pollTimes), query),
        async poll(context) {
          const { cursor } = context;
          const source = digestOf([watched(context.parameters)]);
          const isCursorValid = cursor.version === CURSOR_VERSION && cursor.source === source;
          const { items, state } = await poll(context, isCursorValid ? (cursor.state as State) : undefined);
          Object.assign(cursor, { version: CURSOR_VERSION, source, state });
          return items;
        },
      },
    },
  };
  return definition as NodeDefinition;
}

/** Truncated to 64 bits, because a cursor holds many digests. */
export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest().toString('base64url', 0, 8);
}
