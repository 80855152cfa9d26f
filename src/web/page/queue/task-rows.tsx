import { Check, Clock, ListVideo, RotateCw, SkipForward, Square, TriangleAlert, X } from 'lucide-preact';
import type { JSX } from 'preact';
import { describeProgress, fractionOf } from '../../../views/queue/progress.ts';
import type { Task } from '../../api/types.ts';
import { tasks } from '../data/api.ts';
import { hrefOf, replaceParameters } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Bar, Row, RowIcon, Title } from '../ui/layout.tsx';
import { ago, capitalized, dotted, modeText, shortTitleOf, titleOf, useNow } from '../ui/text.ts';

type TaskProps = { task: Task };

export function RunningRow({ task }: TaskProps): JSX.Element {
  const { id, progress } = task;
  const action = useAction();
  const named = { ...task, title: task.title ?? progress?.title ?? null };
  const name = shortTitleOf(named);
  const isRecording = progress?.stage === 'recording';
  const stop = (): Promise<void> => action.report(() => tasks.stop(id));
  const actions = isRecording ? (
    <>
      <Button icon={Square} label={`Stop and keep ${name}`} busy={action.busy} onClick={stop}>
        Stop
      </Button>
      <ConfirmButton
        icon={X}
        label={`Cancel ${name}`}
        question="Cancel this recording?"
        verb="Cancel it"
        onConfirm={() => tasks.cancel(id)}
      >
        What has been recorded is not saved to the library. To keep it, press Stop instead.
      </ConfirmButton>
    </>
  ) : (
    <Button icon={X} label={`Cancel ${name}`} onClick={() => action.report(() => tasks.cancel(id))} />
  );
  return (
    <Row actions={actions} error={action.error}>
      <p class="row-title">
        <Title text={titleOf(named)} />
      </p>
      <Bar
        label={name}
        fraction={progress?.stage === 'processing' ? 1 : fractionOf(progress)}
        tone={isRecording ? 'danger' : 'good'}
      />
      <p class="muted">{capitalized(describeProgress(progress))}</p>
    </Row>
  );
}

export function WaitingRow({ task }: TaskProps): JSX.Element {
  const { id, wait, error } = task;
  const action = useAction();
  const name = shortTitleOf(task);
  const actions = (
    <>
      {error && (
        <Button icon={RotateCw} label={`Try now: ${name}`} onClick={() => action.report(() => tasks.retry(id))} />
      )}
      <Button icon={X} label={`Cancel ${name}`} onClick={() => action.report(() => tasks.cancel(id))} />
    </>
  );
  return (
    <Row leading={<RowIcon icon={Clock} tone={error ? 'warning' : 'plain'} />} actions={actions} error={action.error}>
      <p class="row-title">
        <Title text={titleOf(task)} />
      </p>
      <p class="muted">
        {dotted(wait ?? 'Waiting its turn', modeText(task.mode))} {error && <LogLink task={task} />}
      </p>
    </Row>
  );
}

/** A failed task, under the heading of its `cause`, or a cancelled one. */
export function StoppedRow({ task, cause = '' }: TaskProps & { cause?: string }): JSX.Element {
  const { id, status, error } = task;
  const action = useAction();
  const name = shortTitleOf(task);
  const actions = (
    <>
      <Button icon={RotateCw} label={`Retry ${name}`} onClick={() => action.report(() => tasks.retry(id))} />
      {task.hasUnplacedFile ? (
        <ConfirmButton
          icon={X}
          label={`Remove ${name}`}
          question="Delete this download?"
          verb="Delete it"
          onConfirm={() => tasks.remove(id, true)}
        >
          It is finished, but could not be placed in its folder. Deleting it cannot be undone. To keep it, press Retry
          instead.
        </ConfirmButton>
      ) : (
        <Button icon={X} label={`Remove ${name}`} onClick={() => action.report(() => tasks.remove(id))} />
      )}
    </>
  );
  return (
    <Row actions={actions} error={action.error}>
      <p class="row-title">
        <Title text={titleOf(task)} />
      </p>
      {status === 'failed' && error && <Remark task={task} text={withoutCause(error.message, cause)} />}
      {status === 'cancelled' && task.hasUnplacedFile && <p class="muted">Its file is kept, and a retry places it.</p>}
      {task.canKeepPartial && (
        <div>
          <Button onClick={() => action.report(() => tasks.retry(id, true))}>Keep what arrived</Button>
        </div>
      )}
    </Row>
  );
}

export function FinishedRow({ task }: TaskProps): JSX.Element {
  const { kind, warnings, files, duplicateOf, upgradeOf } = task;
  const now = useNow();
  const item = duplicateOf ?? upgradeOf ?? (files.length > 0 ? task.id : undefined);
  const title = <Title text={titleOf(task)} />;
  const remark = dotted(
    kind === 'collection' && 'A list, whose entries were queued one by one',
    upgradeOf !== undefined && 'Upgrade',
    kind === 'skipped' && 'Skipped',
    duplicateOf !== null && 'Downloaded before',
    task.site,
    modeText(task.mode),
    ago(task.updatedAt, now),
  );
  return (
    <Row leading={<FinishedIcon task={task} />}>
      {item ? (
        <a class="row-title text-button" href={hrefOf('library', { item })}>
          {title}
        </a>
      ) : (
        <p class="row-title">{title}</p>
      )}
      <p class="muted">{remark}</p>
      {warnings.length > 0 && <Remark task={task} text={warnings.join(' ')} />}
    </Row>
  );
}

function FinishedIcon({ task: { kind, warnings } }: TaskProps): JSX.Element {
  if (kind === 'skipped') return <RowIcon icon={SkipForward} />;
  if (warnings.length > 0) return <RowIcon icon={TriangleAlert} tone="warning" />;
  return <RowIcon icon={kind === 'collection' ? ListVideo : Check} tone="good" />;
}

/** The log has the whole of a text that is cut short here. */
function Remark({ task, text }: TaskProps & { text: string }): JSX.Element {
  return (
    <p class="muted remark">
      <Title text={text} />
      <LogLink task={task} />
    </p>
  );
}

function LogLink({ task }: TaskProps): JSX.Element {
  const showLog = (): void => replaceParameters({ log: task.id });
  return (
    <button type="button" class="text-button log-link" aria-label={`Log of ${shortTitleOf(task)}`} onClick={showLog}>
      Log
    </button>
  );
}

const withoutCause = (message: string, cause: string): string =>
  message.startsWith(`${cause}: `) ? message.slice(cause.length + 2) : message;
