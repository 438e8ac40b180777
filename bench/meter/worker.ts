// Runs in workerd, around the built Worker. Locally all Durable Objects share its isolate, and so its counts.
import { DurableObject } from 'cloudflare:workers';
import { watchBindings, watchStorage } from './bindings.ts';
import { counts } from './counts.ts';
import { heldWrites, holdWritesFromNow } from './held-writes.ts';

let busyObjects = 0;
let busySince = 0;
let lastAdmitted: [config, admissions] | undefined;

function changeBusyObjects(by: number): void {
  counts.objectSeconds += (busyObjects * (Date.now() - busySince)) / 1000;
  [busyObjects, busySince] = [busyObjects + by, Date.now()];
}

function methodsOf(prototype: object): string[] {
  if (prototype === DurableObject.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([name, { value }]) => name !== 'constructor' && typeof value === 'function')
    .map(([name]) => name);
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

export function meteredObject(Real) {
  const openWork = new WeakMap<object, number>();
  const whileOpen = (state: object, work: unknown): void => {
    const change = (by: number): void => {
      const before = openWork.get(state) ?? 0;
      openWork.set(state, before + by);
      if (before === 0 || before + by === 0) changeBusyObjects(by);
    };
    change(1);
    void Promise.allSettled([work]).then(() => change(-1));
  };
  class Metered extends Real {
    constructor(state, env) {
      watchBindings(env);
      watchStorage(state.storage);
      const waitUntil = state.waitUntil.bind(state);
      state.waitUntil = (work) => {
        whileOpen(state, work);
        waitUntil(work);
      };
      super(state, env);
    }
  }
  // A method that another calls is no request.
  let depth = 0;
  for (const name of new Set(methodsOf(Real.prototype))) {
    Metered.prototype[name] = function (...args) {
      if (depth === 0) counts[name === 'alarm' ? 'alarms' : 'objectCalls']++;
      if (name === 'admit') lastAdmitted = args;
      const { promise, resolve } = Promise.withResolvers();
      whileOpen(this.ctx, promise);
      let result: unknown;
      depth++;
      try {
        result = Real.prototype[name].apply(this, args);
        return result;
      } finally {
        depth--;
        resolve(result);
      }
    };
  }
  return Metered;
}

/** Hands the latest event to its coordinator again and again, spread over concurrency keys. */
async function repeatLastEvent(env, { count, keys }: { count: number; keys: number }): Promise<void> {
  if (!lastAdmitted) throw new Error('No event has arrived yet.');
  const [config, [event]] = lastAdmitted;
  for (let done = 0; done < count; done += 1000) {
    const copies = Array.from({ length: Math.min(1000, count - done) }, (_, index) => ({
      ...event,
      keys: keys > 1 ? { concurrency: String((done + index) % keys) } : event.keys,
    }));
    await env.COORDINATORS.getByName(config.workflowId).admit(config, copies);
    // Calls within one process never yield to its timers, and the runners' leases would run out unrenewed.
    await scheduler.wait(1);
  }
}

export function meteredWorker(worker) {
  return {
    ...worker,
    async fetch(request: Request, env, context) {
      watchBindings(env);
      if (!request.url.endsWith('/meter')) {
        counts.requests++;
        return worker.fetch(request, env, context);
      }
      const { repeat, sql, sweep, collect, holdWrites } = await request.json();
      if (repeat) await repeatLastEvent(env, repeat);
      if (sweep) await worker.scheduled({ scheduledTime: Date.now() }, env, context);
      const rows = sql ? await unmetered(env.DB.prepare(sql)) : [];
      if (holdWrites) holdWritesFromNow(env.BUCKET);
      // Buffers are freed one collection late.
      if (collect) for (const _ of [1, 2]) globalThis.gc();
      changeBusyObjects(0);
      return Response.json({ counts, busyObjects, rows, heldWrites: heldWrites.size });
    },
  };
}

async function unmetered(statement): Promise<unknown[]> {
  const { results, meta } = await statement.all();
  counts.d1RowsRead -= meta.rows_read;
  counts.d1RowsWritten -= meta.rows_written;
  return results;
}
