import { X } from 'lucide-react';
import { Fragment, type KeyboardEvent, type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import type { AnswerOf } from '../../../client/types.ts';
import type { NodeType } from '../../../nodes/describe.ts';
import { useApi } from '../../api/queries.ts';
import { iconOf } from '../../graph/node-look.ts';
import { IconButton } from '../../ui/button.tsx';
import { Empty, Failure, Loading } from '../../ui/states.tsx';
import type { Search } from './commands.ts';
import { findTypes } from './find-types.ts';

interface Props {
  search: Search;
  onChoose: (type: NodeType) => void;
  onClose: () => void;
}

export function NodeSearch({ search, onChoose, onClose }: Props): ReactNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const types = useApi<AnswerOf<'GET /node-types'>>('/node-types', { staleTime: 'static' });
  const [text, setText] = useState('');
  const [active, setActive] = useState(0);
  const found = findTypes(types.data?.data ?? [], text, search.socket);
  useLayoutEffect(() => {
    const before = document.activeElement;
    input.current?.focus();
    return () => (before instanceof HTMLElement ? before.focus() : undefined);
  }, []);
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length > 0) {
      const next = (active + step + found.length) % found.length;
      setActive(next);
      document.getElementById(id + next)?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === 'Enter' && found[active]) onChoose(found[active]);
    else if (event.key === 'Escape') onClose();
    else return;
    event.preventDefault();
  };
  return (
    <aside className="editor-search" aria-label="Add a node">
      <header className="row">
        <input
          ref={input}
          role="combobox"
          aria-label="Search nodes"
          aria-expanded={found.length > 0}
          aria-controls={id}
          aria-activedescendant={found[active] && id + active}
          placeholder="Search nodes…"
          value={text}
          onChange={({ target }) => {
            setText(target.value);
            setActive(0);
          }}
          onKeyDown={onKeyDown}
        />
        <IconButton icon={X} label="Close the search" onClick={onClose} />
      </header>
      {types.error && <Failure error={types.error} retry={types.refetch} />}
      {types.isPending && <Loading />}
      {types.data && found.length === 0 && <Empty title="No such node">HTTP Request can call any service.</Empty>}
      <div id={id} role="listbox" aria-label="Nodes" tabIndex={-1} hidden={found.length === 0}>
        {found.map((type, index) => {
          const Icon = iconOf(type.type);
          return (
            <Fragment key={type.type}>
              {!text && type.group !== found[index - 1]?.group && <p aria-hidden>{type.group}</p>}
              {/* biome-ignore lint/a11y: the search field holds the focus, and handles the keys for its options. */}
              <div id={id + index} role="option" aria-selected={index === active} onClick={() => onChoose(type)}>
                <Icon aria-hidden />
                <strong>{type.title}</strong>
                <small>{type.summary}</small>
              </div>
            </Fragment>
          );
        })}
      </div>
    </aside>
  );
}
