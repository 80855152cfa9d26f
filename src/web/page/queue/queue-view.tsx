import { Inbox, Pause, Play } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Status } from '../../api/types.ts';
import { queue } from '../data/api.ts';
import { status } from '../data/events.ts';
import { useAction } from '../data/use-action.ts';
import { useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { Empty, ViewHeader } from '../ui/layout.tsx';
import { Note, Problem } from '../ui/note.tsx';
import { AddBox } from './add-box.tsx';
import { Failures } from './failures.tsx';
import { LogDialog } from './log-dialog.tsx';
import { createRequest } from './requests.ts';
import { Cancelled, Finished, Running, Waiting } from './sections.tsx';

const request = createRequest('');

export function QueueView(): JSX.Element {
  const current = useValue(status);
  const action = useAction();
  const isPaused = !!current?.pausedByAdmin;
  return (
    <>
      <ViewHeader title="Queue">
        <Button
          icon={isPaused ? Play : Pause}
          onClick={() => action.run(() => (isPaused ? queue.resume() : queue.pause()))}
        >
          {isPaused ? 'Resume' : 'Pause'}
        </Button>
      </ViewHeader>
      <Problem error={action.error} />
      <AddBox request={request} takesFiles />
      {current && <Obstacles status={current} />}
      {current && <Tasks status={current} />}
      <LogDialog />
    </>
  );
}

/** Whatever keeps the whole queue, or a whole site, waiting. */
function Obstacles({ status }: { status: Status }): JSX.Element {
  const { paused, pausedByAdmin, reasons, holds, warning, hoursWait, budgetWaits, unsent } = status;
  const action = useAction();
  const resume = (site?: string): Promise<void> => action.report(() => queue.resume(site));
  const isOnlyByAdmin = pausedByAdmin && reasons.length === 1;
  return (
    <>
      {isOnlyByAdmin && (
        <Note tone="warning" icon={Pause}>
          The queue is paused. Running downloads finish, and no new one starts until you resume.
        </Note>
      )}
      {paused && !isOnlyByAdmin && (
        <Note tone="warning" action={!pausedByAdmin && <Button onClick={() => resume()}>Resume</Button>}>
          Downloads wait because {reasons.join(', and ')}.
        </Note>
      )}
      {warning && <Note tone="warning">{warning}</Note>}
      {hoursWait && <Note tone="warning">{hoursWait.message}.</Note>}
      {budgetWaits.map(({ site, message }) => (
        <Note key={site} tone="warning">
          {message}.
        </Note>
      ))}
      {unsent.map(({ message }) => (
        <Note key={message} tone="plain">
          {message}.
        </Note>
      ))}
      {holds.map(({ site, message }) => (
        <Note
          key={site}
          tone="warning"
          action={
            <Button label={`Resume now: ${site}`} onClick={() => resume(site)}>
              Resume now
            </Button>
          }
        >
          {message}.
        </Note>
      ))}
      <Problem error={action.error} />
    </>
  );
}

function Tasks({ status: { counts, active } }: { status: Status }): JSX.Element {
  if (Object.values(counts).every((count) => count === 0)) {
    return (
      <Empty icon={Inbox} title="Nothing is queued">
        Paste the link of a video, a playlist or a channel above. Words after a link work too, such as <code>720p</code>
        , <code>mp3</code> or <code>subs</code>.
      </Empty>
    );
  }
  return (
    <>
      {active.length > 0 && <Running tasks={active} />}
      {counts.pending > 0 && <Waiting count={counts.pending} running={active} />}
      {counts.failed > 0 && <Failures count={counts.failed} />}
      {counts.completed > 0 && <Finished count={counts.completed} />}
      {counts.cancelled > 0 && <Cancelled count={counts.cancelled} />}
    </>
  );
}
