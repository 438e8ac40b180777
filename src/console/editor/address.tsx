import type { ReactNode } from 'react';
import { CopyButton } from '../ui/button.tsx';

export function Address({ method, url }: { method: string; url: string }): ReactNode {
  return (
    <div className="editor-address">
      <span className="badge neutral">{method}</span>
      <code className="mono">{url}</code>
      <CopyButton label="Copy the URL" text={url} />
    </div>
  );
}
