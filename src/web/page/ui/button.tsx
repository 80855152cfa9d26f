import { LoaderCircle, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';

interface ButtonProps {
  icon?: LucideIcon;
  /** The name of a button that has no text, or a fuller name for one that has. */
  label?: string;
  look?: 'primary' | 'danger' | 'quiet';
  type?: 'button' | 'submit';
  busy?: boolean;
  expanded?: boolean;
  onClick?(): void;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): JSX.Element {
  const { icon: Icon, label, children, busy, type = 'button', look = children ? '' : 'quiet' } = props;
  // A busy button is not `disabled`, because that would take the keyboard's focus from it.
  const onClick = (event: Event): void => (busy ? event.preventDefault() : props.onClick?.());
  return (
    <button
      type={type}
      class={`button ${look} ${children ? '' : 'icon-only'}`}
      aria-label={label}
      title={children ? undefined : label}
      aria-disabled={busy || undefined}
      aria-expanded={props.expanded}
      onClick={onClick}
    >
      {busy ? <LoaderCircle class="spinner" size={17} /> : Icon && <Icon size={17} />}
      {children}
    </button>
  );
}
