import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Button } from './button.tsx';

interface FileButtonProps {
  icon: LucideIcon;
  label?: string;
  look?: 'quiet';
  busy?: boolean;
  onFile(file: File): void;
  children?: ComponentChildren;
}

/** A button that opens the device's file chooser. */
export function FileButton({ onFile, ...button }: FileButtonProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    const file = currentTarget.files?.[0];
    // Otherwise choosing the same file again would not count as a change.
    currentTarget.value = '';
    if (file) onFile(file);
  };
  return (
    <>
      <Button {...button} onClick={() => input.current?.click()} />
      <input ref={input} type="file" hidden onChange={onChange} />
    </>
  );
}
