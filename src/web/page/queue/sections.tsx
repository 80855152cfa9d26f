import type { ComponentChildren, JSX } from 'preact';
import { STATE_NAMES } from '../../../queue/tasks/state-names.ts';
import { plural } from '../../../utils/format.ts';
import type { Task } from '../../api/types.ts';
import { queue, type TaskFilter, tasks } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { useList } from '../data/use-list.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Section } from '../ui/layout.tsx';
import { Loaded, Problem } from '../ui/note.tsx';
import { ShowMore } from '../ui/show-more.tsx';
import { toast } from '../ui/toast.tsx';
import { FinishedRow, RunningRow, StoppedRow, WaitingRow } from './task-rows.tsx';

export function Running({ tasks }: { tasks: Task[] }): JSX.Element {
  return (
    <Section title="Downloading" count={tasks.length}>
      <ul class="card">
        {tasks.map((task) => (
          <RunningRow key={task.id} task={task} />
        ))}
      </ul>
    </Section>
  );
}

export function Waiting({ count, running }: { count: number; running: Task[] }): JSX.Element {
  const cancelAll = (
    <ConfirmButton
      text="Cancel all"
      question={`Cancel ${plural(count + running.length, 'download')}?`}
      verb="Cancel all"
      onConfirm={async () => toast((await queue.cancel()).message)}
    >
      What is downloading or recording is cancelled too. You can retry them afterwards.
    </ConfirmButton>
  );
  // The status is newer than the list, and may already show a task of the list as running.
  const hasStarted = (task: Task): boolean => running.some(({ id }) => id === task.id);
  return (
    <Section title="Waiting" count={count} actions={cancelAll}>
      <TaskList status="pending" size={8}>
        {(task) => !hasStarted(task) && <WaitingRow key={task.id} task={task} />}
      </TaskList>
    </Section>
  );
}

export function Finished({ count }: { count: number }): JSX.Element {
  return (
    <Section title="Finished" count={count} actions={<ClearButton status="completed" />}>
      <TaskList status="completed" size={5}>
        {(task) => <FinishedRow key={task.id} task={task} />}
      </TaskList>
    </Section>
  );
}

export function Cancelled({ count }: { count: number }): JSX.Element {
  const action = useAction();
  const actions = (
    <>
      <Button
        look="quiet"
        label="Retry all cancelled downloads"
        busy={action.busy}
        onClick={() => action.report(() => queue.retry({ status: 'cancelled' }))}
      >
        Retry all
      </Button>
      <ClearButton status="cancelled" />
    </>
  );
  return (
    <Section title="Cancelled" count={count} actions={actions}>
      <Problem error={action.error} />
      <TaskList status="cancelled" size={3}>
        {(task) => <StoppedRow key={task.id} task={task} />}
      </TaskList>
    </Section>
  );
}

export function ClearButton({ status }: { status: 'completed' | 'failed' | 'cancelled' }): JSX.Element {
  const downloads = `${STATE_NAMES[status]} downloads`;
  return (
    <ConfirmButton
      text="Clear"
      label={`Clear the ${downloads}`}
      question={`Clear the ${downloads}?`}
      verb="Clear"
      onConfirm={async () => toast((await queue.clear(status)).message)}
    >
      They leave the queue. The files and the library stay as they are.
      {status !== 'completed' && ' A download whose file could not be placed is not cleared.'}
    </ConfirmButton>
  );
}

interface TaskListProps extends TaskFilter {
  size: number;
  children(task: Task): ComponentChildren;
}

export function TaskList({ size, children, ...filter }: TaskListProps): JSX.Element {
  const list = useList((paging) => tasks.list(filter, paging), size);
  return (
    <>
      <Loaded query={list}>
        {({ rows }) => rows.length > 0 && <ul class={filter.failure ? '' : 'card'}>{rows.map(children)}</ul>}
      </Loaded>
      <ShowMore list={list} of={filter.status ? `${STATE_NAMES[filter.status]} downloads` : 'downloads'} />
    </>
  );
}
