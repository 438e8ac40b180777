import type { ReactNode } from 'react';
import type { CardData } from './flow.ts';
import { Markdown } from './markdown.tsx';

export function NoteCard({ data }: { data: CardData }): ReactNode {
  const { content, color } = data.node.parameters ?? {};
  return (
    <div className="note-card" data-color={String(color)}>
      {typeof content === 'string' && <Markdown text={content} />}
    </div>
  );
}
