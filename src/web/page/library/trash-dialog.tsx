import { Undo2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { type TrashedItem, trash } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { useList } from '../data/use-list.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Dialog, DialogFooter } from '../ui/dialog.tsx';
import { Row, Title } from '../ui/layout.tsx';
import { Loaded } from '../ui/note.tsx';
import { ShowMore } from '../ui/show-more.tsx';
import { shortTitleOf, titleOf } from '../ui/text.ts';
import { toast } from '../ui/toast.tsx';

const PAGE_SIZE = 30;

export function TrashDialog({ onClose }: { onClose(): void }): JSX.Element {
  const list = useList(trash.list, PAGE_SIZE, { isLive: false });
  const action = useAction();
  return (
    <Dialog title="Trash" onClose={onClose}>
      <Loaded query={list}>
        {({ rows: [last, ...earlier] }) =>
          last ? (
            <>
              <ul class="card" aria-label="Deleted items">
                {[last, ...earlier].map((item) => (
                  <TrashRow key={item.number} item={item} />
                ))}
              </ul>
              <ShowMore list={list} of="deleted items" />
              <DialogFooter action={action}>
                <ConfirmButton
                  text="Empty the trash"
                  question="Empty the trash?"
                  verb="Delete for good"
                  onConfirm={async () => toast((await trash.empty(last.number)).message)}
                >
                  This frees the space, and nothing in the trash can come back afterwards.
                </ConfirmButton>
                <Button busy={action.busy} onClick={() => action.report(trash.restoreAll)}>
                  Restore all
                </Button>
              </DialogFooter>
            </>
          ) : (
            <p class="muted">The trash is empty. What you or a limit delete waits here, and can come back.</p>
          )
        }
      </Loaded>
    </Dialog>
  );
}

function TrashRow({ item }: { item: TrashedItem }): JSX.Element {
  const action = useAction();
  const titled = { title: item.title, url: item.files[0] ?? '' };
  const restore = (
    <Button
      icon={Undo2}
      label={`Restore ${shortTitleOf(titled)}`}
      busy={action.busy}
      onClick={() => action.report(() => trash.restore(item.id))}
    >
      Restore
    </Button>
  );
  return (
    <Row actions={restore} error={action.error}>
      <p class="row-title">
        <Title text={titleOf(titled)} />
      </p>
      <p class="muted">{item.summary}</p>
    </Row>
  );
}
