import { X } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { type Action, useAction } from '../data/use-action.ts';
import { Button } from './button.tsx';
import { Title } from './layout.tsx';
import { Problem } from './note.tsx';

interface DialogProps {
  title: string;
  /** A large dialog holds no form, so a click beside it closes it. */
  size?: 'small' | 'large';
  onClose(): void;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is rendered. The browser traps the focus, and gives it back afterwards. */
export function Dialog({ title, size, onClose, children }: DialogProps): JSX.Element {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  const isRendered = useRef(true);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    const start = element?.querySelector<HTMLElement>('[required]') ?? element?.querySelector('h2');
    start?.focus();
    return () => {
      isRendered.current = false;
      element?.close();
    };
  }, []);
  return (
    <dialog
      ref={dialog}
      class={size}
      closedby={size === 'large' ? 'any' : undefined}
      aria-labelledby={id}
      onClose={() => isRendered.current && onClose()}
    >
      <div class="dialog-header">
        <h2 id={id} tabIndex={-1}>
          <Title text={title} />
        </h2>
        <Button icon={X} label="Close" onClick={onClose} />
      </div>
      <div class="dialog-body">{children}</div>
    </dialog>
  );
}

/** The buttons of a dialog, which stay in view while it scrolls, with the error of their action above them. */
export function DialogFooter({ action, children }: { action: Action; children: ComponentChildren }): JSX.Element {
  return (
    <div class="dialog-footer">
      <Problem error={action.error} />
      <div class="cluster">{children}</div>
    </div>
  );
}

interface ConfirmProps extends Omit<DialogProps, 'size'> {
  verb: string;
  onConfirm(): Promise<unknown>;
}

/** Asks before something that cannot be undone. */
export function Confirm({ title, verb, onConfirm, onClose, children }: ConfirmProps): JSX.Element {
  const action = useAction();
  return (
    <Dialog title={title} size="small" onClose={onClose}>
      <div class="stack tight">{children}</div>
      <DialogFooter action={action}>
        <Button onClick={onClose}>Go back</Button>
        <Button look="danger" busy={action.busy} onClick={() => action.run(() => onConfirm().then(onClose))}>
          {verb}
        </Button>
      </DialogFooter>
    </Dialog>
  );
}
