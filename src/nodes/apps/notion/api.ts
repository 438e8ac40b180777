import type { z } from 'zod';
import { type Api, byCursor } from '../executor/index.ts';
import { idOrLink } from '../values.ts';

const OVERLOADED = 529;

export const notionApi: Api = {
  name: 'Notion',
  credentials: { apiKey: 'notionApi', oAuth2: 'notionOAuth2Api' },
  baseUrl: 'https://api.notion.com/v1',
  paging: byCursor({ next: 'next_cursor', cursor: 'start_cursor', size: 'page_size', max: 100 }),
  fault({ object, code, message }, { status }) {
    if (status === OVERLOADED) return { message: String(message ?? 'It is overloaded.'), throttled: true };
    if (object !== 'error') return undefined;
    return {
      message: String(message),
      ...(code === 'object_not_found' && { description: 'Share the page or database with the integration.' }),
    };
  },
};

const ID = String.raw`([\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12})(?![\da-f])`;
const link = (before: string): z.ZodType<string> => idOrLink(new RegExp(`^(?:${before})${ID}`, 'i'));

// The id ends a link's path. A page that is open beside a database is in `p`, and a block after the `#`.
export const databaseId = link('[^?#]*');
export const pageId = link('[^#]*[?&]p=|[^?#]*');
export const blockId = link('.*#|[^#]*[?&]p=|[^?#]*');
