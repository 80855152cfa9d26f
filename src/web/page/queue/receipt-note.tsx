import { X } from 'lucide-preact';
import type { JSX } from 'preact';
import { formatCount, plural } from '../../../utils/format.ts';
import type { Receipt } from '../../api/types.ts';
import { queue } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/button.tsx';
import { Note, Problem, type Tone } from '../ui/note.tsx';
import { dotted, isolated, titleOf } from '../ui/text.ts';
import { toast } from '../ui/toast.tsx';

/** What became of the links of one request. */
export function ReceiptNote({ receipt, onDismiss }: { receipt: Receipt; onDismiss(): void }): JSX.Element {
  const { duplicates, details } = receipt;
  const action = useAction();
  const remarks = [
    ...(details?.firstDuplicates ?? []).map(
      (task) => `${isolated(titleOf(task))} is already ${task.status === 'completed' ? 'downloaded' : 'in the queue'}.`,
    ),
    ...(details?.notes ?? []),
    ...describeIgnored(details?.ignored ?? []),
  ];
  const downloadAgain = (batch: number): Promise<void> =>
    action.run(async () => {
      toast((await queue.downloadAgain(batch)).message);
      onDismiss();
    });
  const buttons = (
    <span class="row-actions">
      {details && duplicates > 0 && (
        <Button busy={action.busy} onClick={() => downloadAgain(details.batch)}>
          Download again
        </Button>
      )}
      <Button icon={X} label="Dismiss" onClick={onDismiss} />
    </span>
  );
  return (
    <>
      <Note tone={toneOf(receipt)} action={buttons}>
        <p class="row-title">{describeReceipt(receipt)}</p>
        {remarks.join('\n')}
      </Note>
      <Problem error={action.error} />
    </>
  );
}

export const describeReceipt = ({ queued, duplicates, invalid }: Receipt): string =>
  dotted(
    queued > 0 ? `${plural(queued, 'link')} queued` : 'Nothing queued',
    duplicates > 0 && plural(duplicates, 'duplicate'),
    invalid > 0 && `${formatCount(invalid)} invalid`,
  );

function describeIgnored(ignored: NonNullable<Receipt['details']>['ignored']): string[] {
  return [...new Set(ignored.map(({ phrase }) => phrase))].map((phrase) => {
    const modes = new Set(ignored.filter((option) => option.phrase === phrase && option.mode).map(({ mode }) => mode));
    const advice =
      modes.size > 0 ? ` If you meant an option, write only ${[...modes].join(' or ')} after the link.` : '';
    return `“${isolated(phrase)}” was not understood, so it was ignored.${advice}`;
  });
}

function toneOf({ queued, invalid }: Receipt): Tone {
  if (invalid > 0) return 'warning';
  return queued > 0 ? 'good' : 'plain';
}
