import { RotateCw, Server, Undo2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { describeOffParts } from '../../../attempt/plugin-parts.ts';
import { formatBytes, plural } from '../../../utils/format.ts';
import type { System, Workers } from '../../api/types.ts';
import { system } from '../data/api.ts';
import { status } from '../data/events.ts';
import { hrefOf } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { useQuery } from '../data/use-query.ts';
import { useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Bar, Row, RowIcon, Section } from '../ui/layout.tsx';
import { Loaded, Note, Problem } from '../ui/note.tsx';
import { ago, dotted, useNow } from '../ui/text.ts';

type Worker = Workers['workers'][number];

/** The notices about problems that have not ended. */
export function Notices(): JSX.Element {
  const { data } = useQuery(system.notices);
  const ongoing = data?.notices.filter(({ isOngoing }) => isOngoing) ?? [];
  return (
    <>
      {ongoing.map(({ id, message }) => (
        <Note key={id} tone="warning">
          {message}
        </Note>
      ))}
    </>
  );
}

/** The disk, yt-dlp and the workers. */
export function Machines(): JSX.Element {
  const facts = useQuery(system.get);
  const workers = useQuery(system.workers);
  return (
    <>
      <div class="figures">
        <section class="card padded figure">
          <h2>Disk</h2>
          <Loaded query={facts}>{(data) => <Disk {...data} />}</Loaded>
        </section>
        <Ytdlp workers={workers.data?.workers ?? []} />
      </div>
      <Section title="Workers">
        <Loaded query={workers}>
          {({ workers }) => (
            <ul class="card">
              {workers.map((worker) => (
                <WorkerRow key={worker.name} worker={worker} />
              ))}
              {workers.length === 0 && <Row>No worker is connected. Start one with “autodl run --role worker”.</Row>}
            </ul>
          )}
        </Loaded>
      </Section>
    </>
  );
}

function Disk({ disk, downloadDir }: System): JSX.Element {
  const trash = useValue(status)?.trash;
  if (!disk) return <Note tone="warning">The download folder {downloadDir} is missing or does not answer.</Note>;
  const { freeBytes, totalBytes, minFreeBytes } = disk;
  const isLow = freeBytes < minFreeBytes;
  return (
    <>
      <div class="cluster">
        <strong>{formatBytes(freeBytes)} free</strong>
        <span class="muted">of {formatBytes(totalBytes)}</span>
      </div>
      <Bar label="Disk space in use" fraction={1 - freeBytes / (totalBytes || 1)} tone={isLow ? 'danger' : 'good'} />
      <p class="muted">{downloadDir}</p>
      {!!trash?.count && (
        <a href={hrefOf('library', { trash: 'open' })}>
          The trash holds {plural(trash.count, 'item')} ({formatBytes(trash.bytes)}).
        </a>
      )}
      {isLow && <p class="error-text">Downloads wait until {formatBytes(minFreeBytes)} are free.</p>}
    </>
  );
}

function Ytdlp({ workers }: { workers: Worker[] }): JSX.Element {
  const [result, setResult] = useState<string>();
  const action = useAction();
  const versions = new Set(workers.map(({ ytdlp }) => ytdlp).filter(Boolean));
  const update = async (rollback: boolean): Promise<void> => {
    setResult(undefined);
    setResult((await system.update(rollback)).message);
  };
  return (
    <section class="card padded figure">
      <h2>yt-dlp</h2>
      <div class="cluster">
        <strong>{[...versions].join(', ') || '–'}</strong>
        <Button
          icon={RotateCw}
          label="Update yt-dlp"
          busy={action.busy}
          onClick={() => action.run(() => update(false))}
        >
          Update
        </Button>
        <ConfirmButton
          icon={Undo2}
          label="Roll back yt-dlp"
          text="Roll back"
          question="Go back to the last yt-dlp that worked?"
          verb="Roll back"
          onConfirm={() => update(true)}
        >
          It stays in use until a newer release passes the self-test.
        </ConfirmButton>
      </div>
      <p class="muted" role="status">
        {result ?? 'When a site stops working, the newest version often mends it.'}
      </p>
      <Problem error={action.error} />
    </section>
  );
}

function WorkerRow({ worker }: { worker: Worker }): JSX.Element {
  const { name, connected, busy, slots, freeBytes, ytdlp, lastSeen, problem, offParts = [] } = worker;
  const now = useNow();
  return (
    <Row leading={<RowIcon icon={Server} tone={connected && !problem && offParts.length === 0 ? 'good' : 'warning'} />}>
      <p class="row-title">{name}</p>
      <p class="muted">
        {dotted(
          connected ? `${busy} of ${slots} slots in use` : `Not connected, last seen ${ago(lastSeen, now)}`,
          freeBytes !== null && `${formatBytes(freeBytes)} free`,
          ytdlp && `yt-dlp ${ytdlp}`,
        )}
      </p>
      {problem && <p class="error-text">It takes no work: {problem}</p>}
      {describeOffParts(offParts).map((text) => (
        <p key={text} class="muted">
          {text}
        </p>
      ))}
    </Row>
  );
}
