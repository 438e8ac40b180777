import type { NodeLoaders } from '../../definition.ts';

export const GOOGLE_APPS: NodeLoaders = {
  'n8n-nodes-base.googleSheets': async () => [
    (await import('./sheets/node.ts')).googleSheets,
    (await import('./sheets/first-node.ts')).firstGoogleSheets,
  ],
  'n8n-nodes-base.gmail': async () => (await import('./gmail/node.ts')).gmail,
  'n8n-nodes-base.googleDrive': async () => (await import('./drive/node.ts')).googleDrive,
  'n8n-nodes-base.googleCalendar': async () => (await import('./calendar/node.ts')).googleCalendar,
  'n8n-nodes-base.googleDocs': async () => (await import('./docs.ts')).googleDocs,
};
