import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount } from '../../../utils/format.ts';
import { status } from '../data/events.ts';

/** Tells a screen reader when the queue has run empty. Progress itself would never stop talking. */
export function Announcer(): JSX.Element {
  const [text, setText] = useState('');
  useEffect(() => {
    let failedAtStart: number | undefined;
    return status.listen(() => {
      const counts = status.get()?.counts;
      if (!counts) return;
      if (counts.pending + counts.processing > 0) {
        failedAtStart ??= counts.failed;
        setText('');
      } else if (failedAtStart !== undefined) {
        const failed = counts.failed - failedAtStart;
        failedAtStart = undefined;
        setText(`All downloads have ended.${failed > 0 ? ` ${formatCount(failed)} failed.` : ''}`);
      }
    });
  }, []);
  return (
    <p class="visually-hidden" role="status">
      {text}
    </p>
  );
}
