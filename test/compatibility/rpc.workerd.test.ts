import { expect, test } from 'vitest';
import { Capacity, Coordinator, Courier, Limiter, Runner, TokenKeeper } from '../../src/index.ts';

const CLASSES = { Capacity, Coordinator, Courier, Limiter, Runner, TokenKeeper };

const BACKUP = 'backupPage restorePage setPaused';

// After a deploy, old code calls new Durable Objects for a while.
test.each(
  Object.entries({
    Coordinator: `configure admit admitRuns workload runBatch nextEvents deliveryExhausted exchange errands holdErrands
      childEnded standingOf callback wake stop read awaitReply relay awaitStreamed awaitPage awaitEnd awaitChange flush
      staticData remember erase revive ${BACKUP}`,
    Capacity: 'balance',
    Courier: `enqueue refresh clear redeliver test find log stats ${BACKUP}`,
    Limiter: `acquire spend renew release hold configure remove reset state ${BACKUP}`,
    TokenKeeper: `accessToken begin complete connection reseal forget ${BACKUP}`,
    Runner: 'wake',
  }),
)('%s still has every released RPC method', (name, methods) => {
  expect(methods.split(/\s+/).filter((method) => typeof CLASSES[name].prototype[method] !== 'function')).toEqual([]);
});
