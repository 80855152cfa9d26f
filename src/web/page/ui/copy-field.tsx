import { Check, Copy } from 'lucide-preact';
import type { JSX } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { Button } from './button.tsx';

export function CopyField({ label, value }: { label: string; value: string }): JSX.Element {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState<string>();
  const copy = (): void => {
    input.current?.select();
    // `navigator.clipboard` exists only under HTTPS, and many home servers have none.
    if (document.execCommand('copy')) setCopied(value);
  };
  const isCopied = copied === value;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="copy">
        <input ref={input} id={id} class="input" readOnly value={value} />
        <Button icon={isCopied ? Check : Copy} onClick={copy}>
          <span aria-live="polite">{isCopied ? 'Copied' : 'Copy'}</span>
        </Button>
      </div>
    </div>
  );
}
