import type { JSX } from 'preact';
import { formatBytes } from '../../../utils/format.ts';
import type { Status } from '../../api/types.ts';
import { isOffline, status } from '../data/events.ts';
import { hrefOf } from '../data/route.ts';
import { useValue } from '../data/value.ts';
import type { Tone } from '../ui/note.tsx';
import { dotted } from '../ui/text.ts';
import { QUEUE, VIEWS, type View } from './views.ts';

export function Sidebar({ current }: { current: View }): JSX.Element {
  const queue = useValue(status);
  const unfinished = queue ? queue.counts.pending + queue.counts.processing : 0;
  const [tone, activity] = describeActivity(queue, useValue(isOffline));
  return (
    <header class="sidebar">
      <p class="brand">
        <img src="icon.svg" alt="" width={28} height={28} />
        autodl
      </p>
      <nav class="tabs" aria-label="Views">
        {VIEWS.map(({ name, title, icon: Icon }) => (
          <a key={name} href={hrefOf(name)} aria-current={name === current.name ? 'page' : undefined}>
            <Icon size={20} />
            {title}
            {name === QUEUE.name && unfinished > 0 && (
              <span class="badge">
                {unfinished > 999 ? '999+' : unfinished}
                <span class="visually-hidden"> unfinished</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      <p class="activity muted" data-tone={tone}>
        {activity}
      </p>
    </header>
  );
}

function describeActivity(queue: Status | undefined, offline: boolean): [Tone, string] {
  if (offline) return ['danger', 'Not connected'];
  if (!queue) return ['plain', 'Connecting…'];
  if (queue.paused) return ['warning', 'Paused'];
  if (queue.active.length === 0) return ['plain', queue.counts.pending > 0 ? 'Waiting' : 'Idle'];
  const speed = queue.active.reduce((sum, { progress }) => sum + (progress?.speed ?? 0), 0);
  return ['good', dotted('Downloading', speed > 0 && `${formatBytes(speed)}/s`)];
}
