import { CircleAlert, RotateCw } from 'lucide-preact';
import type { JSX } from 'preact';
import { formatCount } from '../../../utils/format.ts';
import { type FailureGroup, queue } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { useQuery } from '../data/use-query.ts';
import { Button } from '../ui/button.tsx';
import { RowIcon, Section } from '../ui/layout.tsx';
import { Loaded, Problem } from '../ui/note.tsx';
import { ClearButton, TaskList } from './sections.tsx';
import { StoppedRow } from './task-rows.tsx';

export function Failures({ count }: { count: number }): JSX.Element {
  const query = useQuery(queue.failures);
  return (
    <Section title="Failed" count={count} actions={<ClearButton status="failed" />}>
      <Loaded query={query}>
        {({ failures }) => failures.map((group) => <Group key={group.class} group={group} />)}
      </Loaded>
    </Section>
  );
}

function Group({ group: { class: failure, cause, remedy, count } }: { group: FailureGroup }): JSX.Element {
  const action = useAction();
  const retry = (): Promise<void> => action.report(() => queue.retry({ status: 'failed', failure }));
  return (
    <div class="card failure-group">
      <div class="row">
        <RowIcon icon={CircleAlert} tone="danger" />
        <div class="row-text">
          <h3>
            {cause} {count > 1 && <span class="count">{formatCount(count)}</span>}
          </h3>
          <p class="muted">{remedy}</p>
        </div>
        {count > 1 && (
          <Button look="quiet" icon={RotateCw} label={`Retry all: ${cause}`} busy={action.busy} onClick={retry}>
            Retry all
          </Button>
        )}
      </div>
      <Problem error={action.error} />
      <TaskList status="failed" failure={failure} size={3}>
        {(task) => <StoppedRow key={task.id} task={task} cause={cause} />}
      </TaskList>
    </div>
  );
}
