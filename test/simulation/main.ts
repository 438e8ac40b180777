// npm run simulate -- [--seeds 10000] [--from 1] [--seed N]
import { parseArgs } from 'node:util';
import { generate } from '../../scripts/build/generate.ts';
import { loadSimulation } from './load.ts';

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '10000' },
    from: { type: 'string', default: '1' },
    seed: { type: 'string' },
  },
});
const [from, seeds] = (values.seed ? [values.seed, 1] : [values.from, values.seeds]).map(Number);
if (!Number.isInteger(from) || !Number.isInteger(seeds) || seeds < 1) {
  console.error('--seed and --from take a whole number, and --seeds one from 1.');
  process.exit(2);
}

await generate();
const { runSeed } = await loadSimulation();
const total = { seeds: 0, failed: 0, events: 0, steps: 0, maxSteps: 0 };
for (let seed = from; seed < from + seeds; seed++) {
  try {
    const { events, steps } = await runSeed(seed);
    total.events += events;
    total.steps += steps;
    total.maxSteps = Math.max(total.maxSteps, steps);
  } catch (error) {
    total.failed++;
    console.error(values.seed ? error : (error as Error).message);
  }
  if (++total.seeds % 250 === 0 || total.seeds === seeds) console.log(JSON.stringify(total));
}
process.exitCode = total.failed > 0 ? 1 : 0;
