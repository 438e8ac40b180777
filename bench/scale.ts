// npm run bench:scale -- [CASE...]
import { startMetered, type Usage } from './meter/start.ts';
import { CASES } from './scale-cases.ts';

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
if (names.some((name) => !CASES[name])) throw new Error(`The cases are ${Object.keys(CASES).join(', ')}.`);

console.log('| Case | Sizes | For each | CPU ms | Rows read |\n|---|---|---|---|---|');
for (const name of names) {
  const { sizes, variables, measure } = CASES[name];
  const results: Record<string, Usage>[] = [];
  for (const size of sizes) {
    const weir = await startMetered({ variables });
    results.push(await measure(weir, size).finally(weir.stop));
  }
  for (const what of Object.keys(results[0])) {
    const both = (figureOf: (usage: Usage) => number): string =>
      results.map((result) => figureOf(result[what]).toLocaleString('en', { maximumSignificantDigits: 3 })).join(' → ');
    const rows = both((usage) => usage.objectRowsRead + usage.d1RowsRead);
    console.log(`| ${name} | ${sizes.join(' → ')} | ${what} | ${both((usage) => usage.cpuMs)} | ${rows} |`);
  }
}
process.exit(0);
