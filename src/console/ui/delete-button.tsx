import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { IconButton } from './button.tsx';
import { confirm } from './confirm.tsx';

interface Props {
  path: string;
  name: string;
  /** The consequences of deleting. */
  warning: string;
  verb?: string;
}

export function DeleteButton({ path, name, warning, verb = 'Delete' }: Props): ReactNode {
  const remove = useAction(async () => {
    const isAgreed = await confirm({ title: `${verb} ${name}?`, message: warning, action: verb, danger: true });
    if (isAgreed) await api('DELETE', path);
  });
  return <IconButton icon={Trash2} label={`${verb} ${name}`} onClick={() => remove.mutate()} />;
}
