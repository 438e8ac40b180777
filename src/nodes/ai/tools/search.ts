// Tools that look a text up.
import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { Json } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import { flag, options, text } from '../../fields.ts';
import { jsonOf } from '../../http/answer.ts';
import { request } from '../../http/client.ts';
import { urlOf } from '../models/compatible.ts';
import { aiType, defineSubNode } from '../supplies.ts';
import { listAt } from '../vendors/answers.ts';
import { ONE_INPUT, toolOf } from './tool.ts';

const ARTICLES = 3;
const ARTICLE_CHARACTERS = 4000;
const RESULTS = 10;
const NOTHING = 'The search found nothing.';

export const wikipediaTool = defineSubNode('ai_tool', {
  type: aiType('toolWikipedia'),
  versions: [1],
  title: 'Wikipedia',
  summary: 'Lets an agent search Wikipedia, and gives it the introductions of the best three articles.',
  parameters: z.object({
    url: text().default('https://en.wikipedia.org/w/api.php').describe("A MediaWiki API, such as another language's."),
  }),
  make: (context) =>
    toolOf(context, {
      description: 'Searches Wikipedia for a few words, and gives the introductions of the articles that match best.',
      schema: ONE_INPUT,
      async run({ input }, { services, signal, parametersWith }) {
        const query = {
          ...{ action: 'query', format: 'json', formatversion: 2 },
          ...{ generator: 'search', gsrsearch: input, gsrlimit: ARTICLES },
          ...{ prop: 'extracts', exintro: 1, explaintext: 1 },
        };
        const answer = jsonOf(await request(services, { url: parametersWith().url, query, signal }));
        const fault = getPath(answer, 'error.info');
        if (fault) throw new NodeError(`Wikipedia refused the search: ${fault}`);
        const pages = listAt(answer, 'query.pages').toSorted((a, b) => Number(a.index) - Number(b.index));
        const articles = pages.map(
          ({ title, extract = '' }) => `# ${title}\n${String(extract).slice(0, ARTICLE_CHARACTERS)}`,
        );
        return articles.join('\n\n') || NOTHING;
      },
    }),
});

export const serpApiTool = defineSubNode('ai_tool', {
  type: aiType('toolSerpApi'),
  versions: [1],
  title: 'SerpApi',
  summary: 'Lets an agent search Google through SerpApi.',
  parameters: z.object({
    options: options({
      gl: text().optional(),
      hl: text().optional(),
      google_domain: text().optional(),
      device: z.enum(['desktop', 'mobile', 'tablet']).optional(),
      no_cache: flag().optional(),
    }),
  }),
  credentials: () => ['serpApi'],
  make: (context) =>
    toolOf(context, {
      description: 'Searches the web for a few words, and gives the best results with their links.',
      schema: ONE_INPUT,
      async run({ input }, inner): Promise<Json> {
        const { services, signal } = inner;
        const credential = await inner.credential('serpApi');
        const url = `${urlOf('serpApi')(credential).baseURL}/search.json`;
        const query = { ...inner.parametersWith().options, engine: 'google', q: input };
        const answer = jsonOf(await request(services, { url, query, credential, signal }));
        const found = listAt(answer, 'organic_results').slice(0, RESULTS);
        const results = found.map(({ title = '', link = '', snippet = '' }) => ({ title, link, snippet }));
        const direct = getPath(answer, 'answer_box');
        if (direct) return { answer: direct, results };
        return results.length > 0 ? { results } : (getPath(answer, 'error') ?? NOTHING);
      },
    }),
});
