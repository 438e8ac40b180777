import type { Page } from 'playwright-core';

import { linksOf } from '../../../src/workflow/graph.ts';
import { api, button, node, openConsole, shows } from '../support/browser.ts';

export * from '../support/browser.ts';

export const card = (page: Page, name: string) => page.locator(`.editor-stage .react-flow__node[data-id="${name}"]`);

export const view = (page: Page) => page.getByRole('dialog', { name: /^Node / });

export const field = (page: Page, label: string) => view(page).getByLabel(label, { exact: true });
export const manual = node('Start', 'manualTrigger', 1);
export const wiring = (definition) =>
  linksOf(definition).map(({ from, to, kind }) => `${from}>${to}${kind === 'main' ? '' : `~${kind}`}`);

export async function openEditor(definition, options?) {
  const { id } = await api('POST', '/workflows', definition);
  const page = await openConsole(`/workflows/${id}`, options);
  await button(page, 'Add node').waitFor();
  return { id, page };
}

/** Saves with the keyboard, and gives what the API then holds. */
export async function save(page: Page, id: string) {
  await shows(page.getByLabel('State'), 'Unsaved');
  await page.keyboard.press('Control+s');
  await shows(page.getByLabel('State'), 'Saved');
  return api('GET', `/workflows/${id}`);
}
