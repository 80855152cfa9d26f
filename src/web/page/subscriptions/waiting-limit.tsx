import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { plural } from '../../../utils/format.ts';
import type { Count } from '../../api/types.ts';
import { subscriptions } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/button.tsx';
import { Confirm } from '../ui/dialog.tsx';
import { Note, Problem } from '../ui/note.tsx';
import { toast } from '../ui/toast.tsx';

/** Says why a subscription's limit deletes nothing, and takes the yes that it waits for. */
export function WaitingLimit({ id, reason }: { id: number; reason: string }): JSX.Element {
  const [deletion, setDeletion] = useState<Count>();
  const action = useAction();
  const prune = async (): Promise<void> => toast((await subscriptions.prune(id)).message);
  const ask = async (): Promise<void> => {
    const preview = await subscriptions.previewPrune(id);
    if (preview.count > 0) setDeletion(preview);
    else await prune();
  };
  const button = (
    <Button busy={action.busy} onClick={() => action.run(ask)}>
      Prune
    </Button>
  );
  return (
    <>
      <Note tone="warning" action={button}>
        Its limit waits for your yes, because {reason}.
      </Note>
      <Problem error={action.error} />
      {deletion && (
        <Confirm
          title={`Delete ${plural(deletion.count, 'item')}?`}
          verb="Delete"
          onConfirm={prune}
          onClose={() => setDeletion(undefined)}
        >
          {deletion.message} To keep an item, pin it in the library first.
        </Confirm>
      )}
    </>
  );
}
