import { type ReactNode, useMemo, useState } from 'react';
import { jsonIn } from '../../formats/json.ts';
import type { Json } from '../../workflow/json.ts';
import { CopyButton } from '../ui/button.tsx';
import { CodeBlock } from '../ui/code-block.tsx';
import { Tabs } from '../ui/tabs.tsx';
import { JsonTree } from './json-tree.tsx';

interface Props {
  text?: string;
  /** The body as Weir parsed it. By default the text is parsed as JSON, if it is valid. */
  parsed?: Json;
  actions?: ReactNode;
  /** The message for when there is nothing to show. */
  absence?: string;
}

/** The body of a request, raw and parsed. */
export function BodyView({ text, parsed: given, actions, absence }: Props): ReactNode {
  const parsed = useMemo(() => given ?? jsonIn(text?.trim() ?? ''), [given, text]);
  const [chosen, setView] = useState<'parsed' | 'raw'>('parsed');
  const view = parsed === undefined ? 'raw' : chosen;
  return (
    <div className="body-view">
      <div className="row">
        <h3>Body</h3>
        {parsed !== undefined && (
          <Tabs compact label="Body view" tabs={{ parsed: 'Parsed', raw: 'Raw' }} value={view} onChange={setView} />
        )}
        {text && <CopyButton label="Copy the body" text={text} />}
        {actions}
      </div>
      {view === 'parsed' ? (
        <JsonTree label="Parsed body" value={parsed ?? null} />
      ) : text ? (
        <CodeBlock label="Raw body" text={text} />
      ) : (
        <p className="muted">{absence}</p>
      )}
    </div>
  );
}
