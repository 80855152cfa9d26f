import type { JSX } from 'preact';
import { ownChanges } from '../data/events.ts';
import { createValue, useValue } from '../data/value.ts';
import { Button } from './button.tsx';

const MIN_SHOWN_MS = 4000;
const MIN_UNDO_MS = 15_000;
const READING_MS_PER_CHARACTER = 60;

type Undo = () => Promise<{ message: string }>;

const shown = createValue<{ text: string; undo?: Undo }>({ text: '' });
let timer: ReturnType<typeof setTimeout> | undefined;

/** Says that something worked, and offers to undo it if that can be done. Errors are shown where they happened instead. */
export function toast(text: string, undo?: Undo): void {
  shown.set({ text, undo });
  clearTimeout(timer);
  const readingMs = Math.min(text.length, 300) * READING_MS_PER_CHARACTER;
  timer = setTimeout(() => shown.set({ text: '' }), Math.max(undo ? MIN_UNDO_MS : MIN_SHOWN_MS, readingMs));
}

export function Toast(): JSX.Element {
  const { text, undo } = useValue(shown);
  return (
    <div class="toast" role="status">
      {text && (
        <p key={text}>
          <span class="clamp">{text}</span>
          {undo && <Button onClick={() => runUndo(undo)}>Undo</Button>}
        </p>
      )}
    </div>
  );
}

async function runUndo(undo: Undo): Promise<void> {
  shown.set({ text: '' });
  const { message } = await undo().catch((error: Error) => error);
  toast(message);
  ownChanges.set(ownChanges.get() + 1);
}
