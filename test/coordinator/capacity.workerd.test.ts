import { runInDurableObject } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { expect, test } from 'vitest';
import { Capacity } from '../../src/coordinator/capacity/capacity.ts';

test("workflows take turns at the instance's last permit", () =>
  runInDurableObject(env.CAPACITY.getByName('turns'), (_, state) => {
    const capacity = new Capacity(state, { ...env, WEIR_CONCURRENCY_LIMIT: '1' });
    let number = 0;
    const ask = (workflowId) => capacity.balance({ workflowId, number: ++number, running: 0, ready: 5 });
    expect([ask('a'), ask('b')]).toEqual([1, 0]);
    // The holder's execution has ended, and it asks before the other does.
    expect([ask('a'), ask('b')]).toEqual([1, 0]);
    expect([ask('a'), ask('b')]).toEqual([0, 1]);
    expect([ask('b'), ask('a')]).toEqual([0, 1]);
    expect([ask('a'), ask('b')]).toEqual([0, 1]);
  }));
