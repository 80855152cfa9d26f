import type { JSX } from 'preact';
import { createValue, useValue } from '../data/value.ts';

const MIN_SHOWN_MS = 4000;
const READING_MS_PER_CHARACTER = 60;

const message = createValue('');
let timer: ReturnType<typeof setTimeout> | undefined;

/** Says that something worked. Errors are shown where they happened instead. */
export function toast(text: string): void {
  message.set(text);
  clearTimeout(timer);
  timer = setTimeout(
    () => message.set(''),
    Math.max(MIN_SHOWN_MS, Math.min(text.length, 300) * READING_MS_PER_CHARACTER),
  );
}

export function Toast(): JSX.Element {
  const text = useValue(message);
  return (
    <div class="toast" role="status">
      {text && (
        <p key={text}>
          <span class="clamp">{text}</span>
        </p>
      )}
    </div>
  );
}
