import type { NodeLoaders } from '../definition.ts';
import { GOOGLE_APPS } from './google/index.ts';

/** Each app loads when a workflow first names its type. */
export const APPS: NodeLoaders = {
  ...GOOGLE_APPS,
  'n8n-nodes-base.airtable': async () => (await import('./airtable/index.ts')).airtable,
  'n8n-nodes-base.discord': async () => (await import('./discord/index.ts')).discord,
  'n8n-nodes-base.github': async () => (await import('./github/index.ts')).github,
  'n8n-nodes-base.githubTrigger': async () => (await import('./github/trigger.ts')).githubTrigger,
  'n8n-nodes-base.n8n': async () => (await import('./n8n.ts')).n8n,
  'n8n-nodes-base.notion': async () => (await import('./notion/index.ts')).notion,
  'n8n-nodes-base.postgres': async () => (await import('./postgres/index.ts')).postgres,
  'n8n-nodes-base.shopifyTrigger': async () => (await import('./hooks/shopify.ts')).shopifyTrigger,
  'n8n-nodes-base.slack': async () => (await import('./slack/index.ts')).slack,
  'n8n-nodes-base.slackTrigger': async () => (await import('./slack/trigger.ts')).slackTrigger,
  'n8n-nodes-base.stripeTrigger': async () => (await import('./hooks/stripe.ts')).stripeTrigger,
  'n8n-nodes-base.telegram': async () => (await import('./telegram/index.ts')).telegram,
  'n8n-nodes-base.telegramTrigger': async () => (await import('./telegram/trigger.ts')).telegramTrigger,
  'n8n-nodes-base.typeformTrigger': async () => (await import('./hooks/typeform.ts')).typeformTrigger,
};
