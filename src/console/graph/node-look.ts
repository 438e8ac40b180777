import {
  Box,
  Calendar,
  Clock,
  Code,
  CornerUpLeft,
  Database,
  FileText,
  Funnel,
  Globe,
  Hourglass,
  type LucideIcon,
  Mail,
  Merge,
  MessageSquare,
  MousePointerClick,
  OctagonAlert,
  Pencil,
  Repeat,
  Shuffle,
  Sparkles,
  Split,
  Table,
  UserCheck,
  Webhook,
  Workflow,
} from 'lucide-react';
import { titleOf } from '../ui/format.ts';

// Decoration only: a type that matches nothing gets the plain box.
const ICONS: [RegExp, LucideIcon][] = [
  [/respondToWebhook/, CornerUpLeft],
  [/webhook/, Webhook],
  [/langchain/, Sparkles],
  [/manualTrigger|\.start$/, MousePointerClick],
  [/schedule|cron|interval|dateTime/, Clock],
  [/\.wait$|task/i, Hourglass],
  [/approval|\.form/i, UserCheck],
  [/\.set$|renameKeys/, Pencil],
  [/\.(if|switch)$/, Split],
  [/filter|limit|removeDuplicates/, Funnel],
  [/merge|compareDatasets/, Merge],
  [/splitInBatches/, Repeat],
  [/sort|splitOut|aggregate|summarize|itemLists/, Shuffle],
  [/\.(code|function)/, Code],
  [/httpRequest|graphql|rss/, Globe],
  [/mail|outlook/i, Mail],
  [/slack|discord|telegram|whatsApp|twilio|teams/i, MessageSquare],
  [/sheets|airtable|excel|dataTable/i, Table],
  [/postgres|sql|supabase|redis|mongo/i, Database],
  [/calendar/i, Calendar],
  [/executeWorkflow/, Workflow],
  [/error/i, OctagonAlert],
  [/file|xml|html|markdown|compression|binary/i, FileText],
];

export function iconOf(type: string): LucideIcon {
  return ICONS.find(([pattern]) => pattern.test(type))?.[1] ?? Box;
}

export function typeTitleOf(type: string): string {
  return titleOf(type.slice(type.lastIndexOf('.') + 1));
}
