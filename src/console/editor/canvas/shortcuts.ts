import { useReactFlow } from '@xyflow/react';
import { useEffect, useEffectEvent } from 'react';
import { copyOf } from '../edits/clipboard.ts';
import { useEditor } from '../state/use-editor.ts';
import type { Commands } from './commands.ts';
import { FIT } from './viewport.ts';

/** n8n's keys, as far as Weir has the commands. */
export function useShortcuts(commands: Commands): void {
  const { draft, saving, runs } = useEditor();
  const flow = useReactFlow();
  const [first] = commands.selection.nodes;
  const anywhere: Record<string, () => unknown> = { 'mod+s': saving.save };
  const onCanvas: Record<string, () => unknown> = {
    'mod+z': draft.undo,
    'mod+shift+z': draft.redo,
    'mod+y': draft.redo,
    'mod+a': () => commands.select(() => ({ nodes: draft.document.nodes.map(({ name }) => name), links: [] })),
    'mod+d': commands.duplicate,
    'mod+enter': () => runs.run(),
    delete: commands.remove,
    backspace: commands.remove,
    d: commands.toggleDisabled,
    f2: () => commands.startRenaming(first),
    n: () => commands.startSearch(),
    'shift+s': commands.addNote,
    1: () => flow.fitView(FIT),
    0: () => flow.zoomTo(1),
  };
  const onKeyDown = useEffectEvent((event: KeyboardEvent): void => {
    const { ctrlKey, metaKey, shiftKey, altKey, key = '' } = event;
    const chord = `${ctrlKey || metaKey ? 'mod+' : ''}${shiftKey ? 'shift+' : ''}${key.toLowerCase()}`;
    const command = anywhere[chord] ?? (isForCanvas(event) ? onCanvas[chord] : undefined);
    if (!command || altKey) return;
    event.preventDefault();
    command();
  });
  const onClipboard = useEffectEvent((event: ClipboardEvent): void => {
    const { type, clipboardData } = event;
    if (!isForCanvas(event) || !clipboardData) return;
    if (type === 'paste') commands.pasteText(clipboardData.getData('text/plain'));
    else if (first === undefined || getSelection()?.toString()) return;
    else clipboardData.setData('text/plain', copyOf(draft.document, commands.selection.nodes));
    if (type === 'cut') commands.remove();
    event.preventDefault();
  });
  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    document.addEventListener('keydown', (event) => onKeyDown(event), { signal });
    for (const type of ['copy', 'cut', 'paste'] as const)
      document.addEventListener(type, (event) => onClipboard(event), { signal });
    return () => stop.abort();
  }, []);
}

function isForCanvas({ target }: Event): boolean {
  const isTyping = target instanceof Element && target.closest('input, textarea, select, [contenteditable]');
  return !isTyping && !document.querySelector('dialog[open]');
}
