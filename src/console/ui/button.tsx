import { Check, Copy, type LucideIcon } from 'lucide-react';
import { type ComponentProps, type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import { toast } from './toast.tsx';

const COPIED_SHOWS_MS = 1500;

interface ButtonProps extends ComponentProps<'button'> {
  kind?: 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
  /** Ignores clicks, and keeps the focus that `disabled` would drop. */
  busy?: boolean;
}

export function Button({ kind, icon: Icon, busy, children, onClick, className = '', ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={`button ${kind ?? ''} ${className}`}
      aria-disabled={busy}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {Icon && <Icon aria-hidden />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  return <Button kind="quiet" className="icon-only" aria-label={label} title={label} {...rest} />;
}

export function IconLink({ icon: Icon, label, href }: { icon: LucideIcon; label: string; href: string }): ReactNode {
  return (
    <Link className="button quiet icon-only" href={href} aria-label={label} title={label}>
      <Icon aria-hidden />
    </Link>
  );
}

/** Without children it shows only its icon. */
export function CopyButton(props: { text: string | (() => string); label?: string; children?: ReactNode }): ReactNode {
  const { text, label = 'Copy', children } = props;
  const [isCopied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(typeof text === 'string' ? text : text());
      setCopied(true);
      setTimeout(() => setCopied(false), COPIED_SHOWS_MS);
    } catch {
      toast('The browser does not let this page write to the clipboard.', 'bad');
    }
  };
  const shared = { icon: isCopied ? Check : Copy, onClick: copy };
  return children ? <Button {...shared}>{children}</Button> : <IconButton {...shared} label={label} />;
}
