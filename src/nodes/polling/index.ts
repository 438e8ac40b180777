import type { NodeLoaders } from '../definition.ts';

export const POLLING_TRIGGERS: NodeLoaders = {
  'n8n-nodes-base.gmailTrigger': async () => (await import('../apps/google/gmail/trigger.ts')).gmailTrigger,
  'n8n-nodes-base.googleDriveTrigger': async () => (await import('../apps/google/drive/trigger.ts')).googleDriveTrigger,
  'n8n-nodes-base.googleSheetsTrigger': async () =>
    (await import('../apps/google/sheets/trigger.ts')).googleSheetsTrigger,
  'n8n-nodes-base.airtableTrigger': async () => (await import('../apps/airtable/trigger.ts')).airtableTrigger,
  'n8n-nodes-base.googleCalendarTrigger': async () =>
    (await import('../apps/google/calendar/trigger.ts')).googleCalendarTrigger,
  'n8n-nodes-base.notionTrigger': async () => (await import('../apps/notion/trigger.ts')).notionTrigger,
  'n8n-nodes-base.rssFeedReadTrigger': async () => (await import('./rss-trigger.ts')).rssTrigger,
};
