import { Library, Trash2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Subscription } from '../../api/types.ts';
import { subscriptions } from '../data/api.ts';
import { hrefOf } from '../data/route.ts';
import { useList } from '../data/use-list.ts';
import { useQuery } from '../data/use-query.ts';
import { UpgradeButton } from '../library/upgrade-button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { type Option, Segments } from '../ui/fields.tsx';
import { Facts, Row, SiteLink, Title } from '../ui/layout.tsx';
import { Loaded, Note } from '../ui/note.tsx';
import { ShowMore } from '../ui/show-more.tsx';
import { titleOf, useNow } from '../ui/text.ts';
import { toast } from '../ui/toast.tsx';
import { describeChecks } from './describe.ts';
import { EditForm } from './edit-form.tsx';
import { Feed } from './feed.tsx';
import { WaitingLimit } from './waiting-limit.tsx';

type Part = 'options' | 'skipped' | 'feed';

const PARTS: Option<Part>[] = [
  { value: 'options', label: 'Options' },
  { value: 'skipped', label: 'Skipped' },
  { value: 'feed', label: 'Feed' },
];

export function SubscriptionDialog({ id, onClose }: { id: number; onClose(): void }): JSX.Element {
  const query = useQuery(() => subscriptions.get(id));
  const [part, setPart] = useState<Part>('options');
  return (
    <Dialog title={query.data ? titleOf(query.data) : 'Subscription'} onClose={onClose}>
      <Loaded query={query}>
        {(subscription) => (
          <>
            <Summary subscription={subscription} />
            <div class="cluster parts">
              <Segments<Part> label="Show" value={part} options={PARTS} onChange={setPart} />
              <Actions id={id} onRemoved={onClose} />
            </div>
            {part === 'skipped' && <Skipped id={id} />}
            {part === 'feed' && <Feed id={id} />}
            {/* The form is only hidden, so that a look at another part loses no edit. */}
            <div hidden={part !== 'options'}>
              <EditForm subscription={subscription} onSaved={onClose} />
            </div>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

function Summary({ subscription }: { subscription: Subscription }): JSX.Element {
  const now = useNow();
  return (
    <>
      <Facts facts={{ Link: <SiteLink url={subscription.url} />, Checks: describeChecks(subscription, now) }} />
      {subscription.error && <Note tone="warning">The last check failed. {subscription.error}</Note>}
      {subscription.limitWaitsBecause && <WaitingLimit id={subscription.id} reason={subscription.limitWaitsBecause} />}
    </>
  );
}

function Actions({ id, onRemoved }: { id: number; onRemoved(): void }): JSX.Element {
  const remove = async (): Promise<void> => {
    toast((await subscriptions.remove(id)).message);
    onRemoved();
  };
  return (
    <div class="row-actions">
      <a
        class="button quiet icon-only"
        href={hrefOf('library', { subscription: id })}
        aria-label="Its items"
        title="Its items"
      >
        <Library size={17} />
      </a>
      <UpgradeButton label="Upgrade its items" onUpgrade={(quality) => subscriptions.upgrade(id, quality)} />
      <ConfirmButton icon={Trash2} label="Unsubscribe" question="Unsubscribe?" verb="Unsubscribe" onConfirm={remove}>
        Nothing new will be fetched, and its podcast feed ends. What has been downloaded stays.
      </ConfirmButton>
    </div>
  );
}

function Skipped({ id }: { id: number }): JSX.Element {
  const list = useList((paging) => subscriptions.skipped(id, paging), 20, { isLive: false });
  return (
    <Loaded query={list}>
      {({ rows }) =>
        rows.length === 0 ? (
          <p class="muted">
            Nothing has been skipped. What a filter turns down, or what fails, is listed here with the reason.
          </p>
        ) : (
          <>
            <ul class="card" aria-label="Skipped">
              {rows.map((entry) => (
                <Row key={entry.url}>
                  <p class="row-title">
                    <Title text={titleOf(entry)} />
                  </p>
                  <p class="muted">
                    {entry.status === 'failed' && (entry.willRetry ? 'Failed, and will be tried again. ' : 'Failed. ')}
                    {entry.reason}
                  </p>
                </Row>
              ))}
            </ul>
            <ShowMore list={list} of="skipped entries" />
          </>
        )
      }
    </Loaded>
  );
}
