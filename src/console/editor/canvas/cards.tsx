import { type NodeProps, NodeResizer, useUpdateNodeInternals } from '@xyflow/react';
import { CircleAlert, type LucideIcon, Pin, Plus, RefreshCw, TriangleAlert } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { NodeCard } from '../../graph/node-card.tsx';
import { NoteCard } from '../../graph/note-card.tsx';
import { titleOf } from '../../ui/format.ts';
import { type EditableNode, type Mark, parseHandle } from './elements.ts';

const MARK_ICONS: Record<Mark['kind'], LucideIcon> = {
  error: CircleAlert,
  warning: TriangleAlert,
  dirty: RefreshCw,
  pinned: Pin,
};

/** `ai_languageModel` is "Language model". */
export function kindTitle(kind: string): string {
  return titleOf(kind.replace(/^ai_/, ''));
}

/** The canvas handles clicks on `data-socket`, so that a card depends on nothing but its data. */
export function EditableCard({ id, data }: NodeProps<EditableNode>): ReactNode {
  const { marks, sources, targets, loose, outputNames } = data;
  useRemeasure(id, [...targets, '', ...sources].join());
  const outputs = sources.filter((handle) => handle.startsWith('main:'));
  const attachments = targets.filter((handle) => !handle.startsWith('main:'));
  const along = (index: number, { length }: string[]): string => `${((index + 1) / (length + 1)) * 100}%`;
  return (
    <NodeCard data={data} isConnectable>
      <span className="editor-marks">
        {[...Map.groupBy(marks, ({ kind }) => kind)].map(([kind, ofKind]) => {
          const Icon = MARK_ICONS[kind];
          return (
            <span key={kind} data-mark={kind} title={ofKind.map(({ text }) => text).join('\n')}>
              <Icon aria-hidden />
            </span>
          );
        })}
      </span>
      {outputs.map((handle, index) => (
        <span key={handle} className="editor-output" style={{ top: along(index, outputs) }}>
          {outputNames[index] && <small>{outputNames[index]}</small>}
          {loose.includes(handle) && (
            <Adder handle={handle} side="source" label={`Add a node after ${id} ${outputNames[index] ?? ''}`} />
          )}
        </span>
      ))}
      {attachments.map((handle, index) => {
        const title = kindTitle(parseHandle(handle).kind);
        return (
          <span key={handle} className="editor-attachment" style={{ left: along(index, attachments) }}>
            <Adder handle={handle} side="target" label={`Add to ${id}: ${title}`} />
            <small>{title.split(' ').at(-1)?.toLowerCase()}</small>
          </span>
        );
      })}
    </NodeCard>
  );
}

function Adder({ handle, side, label }: { handle: string; side: string; label: string }): ReactNode {
  return (
    <button
      type="button"
      className="nodrag"
      data-socket={handle}
      data-side={side}
      aria-label={label.trim()}
      title={label}
    >
      <Plus aria-hidden />
    </button>
  );
}

function useRemeasure(id: string, handles: string): void {
  const update = useUpdateNodeInternals();
  const measured = useRef(handles);
  useEffect(() => {
    if (measured.current !== handles) update(id);
    measured.current = handles;
  }, [id, handles, update]);
}

export function EditableNote({ data, selected }: NodeProps<EditableNode>): ReactNode {
  return (
    <>
      <NoteCard data={data} />
      <NodeResizer isVisible={selected} minWidth={80} minHeight={40} />
    </>
  );
}
