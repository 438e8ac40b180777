// Times the console on a long history, a large output and a large workflow. It prints the table of docs/console.md.
// Its argument is the number of executions.
import { cpus, loadavg } from 'node:os';
import { ADMIN_KEY } from '../support/client.ts';
import { launch } from '../support/instance.ts';
import { code, set, webhook, workflow } from '../support/workflows.ts';
import { launchChromium } from './support/chromium.ts';
import { seedHistory } from './support/history.ts';

const COUNT = Number(process.argv[2] ?? 100_000);
const SPAN_MS = 23 * 3_600_000;
const RUNS = 5;
/** Runs of what takes about a frame. */
const STEPS = 21;
const MANY =
  'return Array.from({ length: 10000 }, (_, id) => ({ json: { id, name: "row " + id, price: id / 7, tags: ["a", "b"], to: { city: "Delft" } } }));';

function* history() {
  const now = Date.now();
  for (let index = 0; index < COUNT; index++) {
    const createdAt = Math.round(now - SPAN_MS + (index * SPAN_MS) / COUNT) - 60_000;
    const status = index % 97 === 0 ? 'error' : 'success';
    yield { createdAt, status, startedAt: createdAt + 5, stoppedAt: createdAt + 20 + (index % 311) };
  }
}

async function report(name: string, work: () => Promise<unknown>, { runs = RUNS, prepare = async () => {} } = {}) {
  const times = [];
  for (let run = 0; run < runs; run++) {
    await prepare();
    const start = performance.now();
    await work();
    times.push(Math.round(performance.now() - start));
  }
  console.log(`| ${name} | ${times.sort((a, b) => a - b)[Math.floor(runs / 2)].toLocaleString('en')} ms |`);
}

const [weir, browser] = await Promise.all([launch(), launchChromium()]);
try {
  const small = await weir.publish(workflow([webhook()]));
  await small.run();
  await small.executions();
  await seedHistory(weir, history());
  const large = await (await weir.publish(workflow([webhook(), code('Many', MANY)]))).run();
  const place = (index: number) => ({ position: [(index % 14) * 220, Math.floor(index / 14) * 120] });
  const steps = Array.from({ length: 199 }, (_, index) => set(`Step ${index + 1}`, { a: 'b' }, place(index + 1)));
  const long = await (await weir.publish(workflow([webhook({}, place(0)), ...steps]))).run();

  console.log(`| With ${COUNT.toLocaleString('en')} executions | Median |\n|---|---|`);
  const countAll = async () => {
    while (!(await weir.api('GET', '/overview')).isComplete);
  };
  await report('API: `/overview`, counted for the first time (one run)', countAll, { runs: 1 });
  await report('API: `/overview` afterwards', countAll);
  await report('API: 50 executions', () => weir.api('GET', '/executions?limit=50'));
  await report('API: 50 failed executions', () => weir.api('GET', '/executions?limit=50&status=error'));

  const page = await browser.newPage({ baseURL: weir.url, viewport: { width: 1440, height: 900 } });
  await page.request.post('/api/v1/session', { headers: { 'x-n8n-api-key': ADMIN_KEY } });
  // Playwright's own waiting backs off, which would be measured too.
  const drawn = (selector: string, text = '') =>
    page.waitForFunction(
      ([css, wanted]) => [...document.querySelectorAll(css)].some((found) => found.textContent?.includes(wanted)),
      [selector, text],
    );
  const load = (path: string, selector: string) => () =>
    page.goto(path, { waitUntil: 'commit' }).then(() => drawn(selector));
  const click = (selector: string) =>
    page.evaluate((css) => document.querySelector<HTMLElement>(css)?.click(), selector);

  await report('Load the overview', load('/', 'canvas'));
  await report('Load the executions', load('/executions', 'tbody tr'));
  await report('Turn to older ones', async () => {
    await click('.log footer button:last-child');
    await drawn('.log[aria-busy=false] tbody tr');
  });
  await report('Load a run of 200 nodes', load(`/executions/${long.id}`, '.react-flow__edge'));
  const loadItems = load(`/executions/${large.id}`, '.item-table [aria-rowindex]');
  await report('Load a run of 10,000 items', loadItems);
  const prepare = async () => void (await loadItems());
  const scroll = () => page.evaluate(() => document.querySelector('.item-table')?.scrollTo(0, 1e9));
  await report('Scroll to the last item', () => scroll().then(() => drawn('td', 'row 9999')), { prepare });
  const toJson = () => click('[aria-label="Output view"] button:nth-child(2)');
  await report('Show them as JSON', () => toJson().then(() => drawn('[role=treeitem]', 'Delft')), { prepare });

  const painted = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
  const middleOf = async (name: string) => {
    const { x, y, width, height } = await page.locator(`.react-flow__node[data-id="${name}"]`).boundingBox();
    return [x + width / 2, y + height / 2] as const;
  };
  const editor = `/workflows/${long.workflowId}?execution=${long.id}`;
  await report('Editor, 200 nodes with their run: open', load(editor, '.editor-output'));
  const places = [await middleOf('Step 90'), await middleOf('Step 105')];
  await report('Editor: select a node', () => page.mouse.click(...places.reverse()[0]).then(painted), { runs: STEPS });
  let [x, y] = await middleOf('Step 120');
  await page.mouse.move(x, y);
  await page.mouse.down();
  const drag = () => {
    [x, y] = [x + 9, y - 9];
    return page.mouse.move(x, y).then(painted);
  };
  await report('Editor: one step of a drag', drag, { runs: STEPS });
  await page.mouse.up();
  const pan = () => page.mouse.wheel(0, 2).then(painted);
  await report('Editor: one step of panning', pan, { runs: STEPS });
  const node = page.locator('.react-flow__node[data-id="Step 199"]');
  const openNode = () => page.keyboard.press('Enter').then(() => drawn('.editor-form label', 'Name'));
  const toCanvas = async () => {
    await page.keyboard.press('Escape');
    await page.locator('dialog').waitFor({ state: 'detached' });
    await node.focus();
  };
  await report("Editor: open a node's form", openNode, { prepare: toCanvas });
  await page.locator('.editor-form').getByLabel('Name', { exact: true }).focus();
  await report('Editor: a keystroke in a field', () => page.keyboard.press('a').then(painted), { runs: STEPS });
  console.log(`\n${cpus().length} × ${cpus()[0].model}, load average ${loadavg()[0].toFixed(1)}`);
} finally {
  await Promise.all([browser.close(), weir.stop()]);
}
