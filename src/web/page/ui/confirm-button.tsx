import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './button.tsx';
import { Confirm } from './dialog.tsx';

interface ConfirmButtonProps {
  icon?: LucideIcon;
  label?: string;
  text?: string;
  question: string;
  verb: string;
  onConfirm(): Promise<unknown>;
  /** What will happen. */
  children: ComponentChildren;
}

export function ConfirmButton({ icon, label, text, question, ...confirm }: ConfirmButtonProps): JSX.Element {
  const [isAsking, setAsking] = useState(false);
  return (
    <>
      <Button look="quiet" icon={icon} label={label} onClick={() => setAsking(true)}>
        {text}
      </Button>
      {isAsking && <Confirm {...confirm} title={question} onClose={() => setAsking(false)} />}
    </>
  );
}
