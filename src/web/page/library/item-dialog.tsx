import { ArrowDownToLine, Pin, PinOff, Trash2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { formatBytes, plural } from '../../../utils/format.ts';
import type { Item } from '../../api/types.ts';
import { items, trash } from '../data/api.ts';
import { status } from '../data/events.ts';
import { useAction } from '../data/use-action.ts';
import { useQuery } from '../data/use-query.ts';
import { useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Facts, SiteLink, Title } from '../ui/layout.tsx';
import { Loaded, Note, Problem } from '../ui/note.tsx';
import { dayName, dotted, isolated, titleOf } from '../ui/text.ts';
import { toast } from '../ui/toast.tsx';
import { Player } from './player.tsx';
import { UpgradeButton } from './upgrade-button.tsx';

export function ItemDialog({ id, onClose }: { id: number; onClose(): void }): JSX.Element {
  const query = useQuery(() => items.get(id), { isLive: false });
  return (
    <Dialog size="large" title={query.data ? titleOf(query.data) : 'Item'} onClose={onClose}>
      <Loaded query={query}>
        {(item) => (
          <>
            <Player item={item} />
            <Actions item={item} onDeleted={onClose} />
            {item.warnings.length > 0 && <Note tone="warning">{item.warnings.join('\n')}</Note>}
            <Details item={item} />
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function Actions({ item, onDeleted }: { item: Item; onDeleted(): void }): JSX.Element {
  const { id, pinned, downloads } = item;
  const action = useAction();
  const trashDays = useValue(status)?.trash.days;
  const remove = async (): Promise<void> => {
    const { message, inTrash } = await items.remove(id);
    toast(message, inTrash ? () => trash.restore(id) : undefined);
    onDeleted();
  };
  return (
    <>
      <div class="cluster">
        {downloads[0] && (
          <a class="button primary" href={saveAddress(downloads[0])} download>
            <ArrowDownToLine size={17} />
            Save to device
          </a>
        )}
        <Button icon={pinned ? PinOff : Pin} onClick={() => action.report(() => items.pin(id, !pinned))}>
          {pinned ? 'Unpin' : 'Pin'}
        </Button>
        <div class="row-actions">
          {item.height && item.kind === 'video' && (
            <UpgradeButton label="Upgrade the quality" onUpgrade={(quality) => items.upgrade(id, quality)} />
          )}
          <ConfirmButton icon={Trash2} label="Delete" question="Delete this item?" verb="Delete" onConfirm={remove}>
            <p class="row-title">
              <Title text={titleOf(item)} />
            </p>
            <p>
              This deletes {plural(item.files.length, 'file')} ({formatBytes(item.bytes)}).{' '}
              {trashDays === 0 ? 'That cannot be undone.' : 'It can come back from the trash.'}
              {pinned && ' It is pinned.'}
            </p>
          </ConfirmButton>
        </div>
      </div>
      <Problem error={action.error} />
    </>
  );
}

function Details({ item }: { item: Item }): JSX.Element {
  const files = item.downloads.map((file) => (
    <a key={file.url} href={saveAddress(file)} download>
      <Title text={dotted(file.name, formatBytes(file.bytes))} />
    </a>
  ));
  return (
    <>
      <Facts
        facts={{
          Uploader: item.uploader && isolated(item.uploader),
          Published: item.uploadDate && dayName(item.uploadDate),
          Height: item.height ? `${item.height} pixels` : null,
          Source: <SiteLink url={item.url} />,
          Pinned: item.pinned && "No subscription's limit will delete it",
          Files: files.length > 0 ? files : item.files.join(', '),
        }}
      />
      {item.description && (
        <p class="description" dir="auto">
          {item.description}
        </p>
      )}
    </>
  );
}

const saveAddress = ({ url }: Item['downloads'][number]): string => `${url}?download=true`;
