import type { JSX } from 'preact';
import { STATE_NAMES } from '../../../queue/tasks/state-names.ts';
import { tasks } from '../data/api.ts';
import { replaceParameters, route } from '../data/route.ts';
import { useQuery } from '../data/use-query.ts';
import { useValue } from '../data/value.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Facts, SiteLink } from '../ui/layout.tsx';
import { Loaded, Note } from '../ui/note.tsx';
import { titleOf } from '../ui/text.ts';

/** Open while the route names a task's log, so it stays when that task moves to another list. */
export function LogDialog(): JSX.Element | null {
  const id = Number(useValue(route).parameters.get('log'));
  return id ? <Log key={id} id={id} /> : null;
}

function Log({ id }: { id: number }): JSX.Element {
  const query = useQuery(() => tasks.log(id));
  return (
    <Dialog
      size="large"
      title={query.data ? titleOf(query.data.task) : 'Log'}
      onClose={() => replaceParameters({ log: undefined })}
    >
      <Loaded query={query}>
        {({ task, attempts }) => (
          <>
            {task.remedy && <Note tone="plain">{task.remedy}</Note>}
            <Facts
              facts={{
                Link: <SiteLink url={task.url} />,
                Task: `#${task.id}, ${STATE_NAMES[task.status]}`,
                Mode: task.mode,
                Worker: task.worker,
                Waits: task.wait,
                Error: task.error?.message,
                Warnings: task.warnings.join(' '),
              }}
            />
            {attempts.length > 0 ? <pre>{attempts.join('\n\n')}</pre> : <p class="muted">No attempt has left a log.</p>}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
