import { ArrowDownToLine, Pause, Play, Plus, Podcast, RotateCw, Rss, Upload, X } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Subscription } from '../../api/types.ts';
import { subscriptions } from '../data/api.ts';
import { API_ROOT } from '../data/request.ts';
import { hrefWith, replaceParameters, route } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { useList } from '../data/use-list.ts';
import { useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Empty, hueStyle, Row, Title, ViewHeader } from '../ui/layout.tsx';
import { Loaded, Note, Problem } from '../ui/note.tsx';
import { ShowMore } from '../ui/show-more.tsx';
import { dotted, modeText, shortTitleOf, titleOf, useNow } from '../ui/text.ts';
import { describeChecks } from './describe.ts';
import { Feed } from './feed.tsx';
import { SubscribeDialog } from './subscribe-dialog.tsx';
import { SubscriptionDialog } from './subscription-dialog.tsx';

export function SubscriptionsView(): JSX.Element {
  const openId = Number(useValue(route).parameters.get('id'));
  const list = useList(subscriptions.list, 100);
  const [dialog, setDialog] = useState<'subscribe' | 'audio feed'>();
  const [report, setReport] = useState<{ message: string; isClean: boolean }>();
  const importing = useAction();
  const importFile = (file: File): Promise<void> =>
    importing.run(async () => {
      setReport(undefined);
      const { message, invalid } = await subscriptions.import(file);
      setReport({ message, isClean: invalid === 0 });
    });
  const closeDialog = (): void => setDialog(undefined);

  return (
    <>
      <ViewHeader title="Subscriptions">
        <Button look="primary" icon={Plus} onClick={() => setDialog('subscribe')}>
          Subscribe
        </Button>
      </ViewHeader>
      <div class="toolbar">
        <FileButton look="quiet" icon={Upload} busy={importing.busy} onFile={importFile}>
          Import
        </FileButton>
        <a class="button quiet" href={`${API_ROOT}subscriptions/export`} download>
          <ArrowDownToLine size={17} />
          Export
        </a>
        <Button look="quiet" icon={Podcast} onClick={() => setDialog('audio feed')}>
          Audio feed
        </Button>
      </div>
      <Problem error={importing.error} />
      {report && (
        <Note
          tone={report.isClean ? 'good' : 'warning'}
          action={<Button icon={X} label="Dismiss" onClick={() => setReport(undefined)} />}
        >
          {report.message}
        </Note>
      )}
      <Loaded query={list}>{({ rows }) => <Subscriptions rows={rows} />}</Loaded>
      <ShowMore list={list} of="subscriptions" />
      {dialog === 'subscribe' && (
        <SubscribeDialog
          onSubscribed={({ message, error, warnings }) =>
            setReport({ message, isClean: !error && warnings.length === 0 })
          }
          onClose={closeDialog}
        />
      )}
      {dialog === 'audio feed' && (
        <Dialog title="Audio that you send by hand" onClose={closeDialog}>
          <Feed id="audio" />
        </Dialog>
      )}
      {openId > 0 && (
        <SubscriptionDialog key={openId} id={openId} onClose={() => replaceParameters({ id: undefined })} />
      )}
    </>
  );
}

function Subscriptions({ rows }: { rows: Subscription[] }): JSX.Element {
  if (rows.length === 0) {
    return (
      <Empty icon={Rss} title="No subscriptions yet">
        Subscribe to a channel, a playlist or a podcast, and its new items download by themselves. You can also import
        an OPML file or YouTube's subscriptions.csv.
      </Empty>
    );
  }
  return (
    <ul class="card" aria-label="Subscriptions">
      {rows.map((subscription) => (
        <SubscriptionRow key={subscription.id} subscription={subscription} />
      ))}
    </ul>
  );
}

function SubscriptionRow({ subscription }: { subscription: Subscription }): JSX.Element {
  const { id, paused, error, mode, limitWaitsBecause } = subscription;
  const now = useNow();
  const checking = useAction();
  const pausing = useAction();
  const name = shortTitleOf(subscription);
  const initial = (
    <span class="initial" style={hueStyle(id)} aria-hidden="true">
      {/[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase()}
    </span>
  );
  const actions = (
    <>
      <Button
        icon={RotateCw}
        label={`Check ${name} now`}
        busy={checking.busy}
        onClick={() => checking.report(() => subscriptions.check(id))}
      />
      <Button
        icon={paused ? Play : Pause}
        label={`${paused ? 'Resume' : 'Pause'} ${name}`}
        onClick={() => pausing.run(() => subscriptions.setPaused(id, !paused))}
      />
    </>
  );
  return (
    <Row leading={initial} actions={actions} error={checking.error ?? pausing.error}>
      <a class="row-title text-button fills-row" href={hrefWith({ id })}>
        <Title text={titleOf(subscription)} />
      </a>
      <p class="muted clamp">{dotted(describeChecks(subscription, now), modeText(mode))}</p>
      {error && error !== checking.error && <p class="error-text clamp">{error}</p>}
      {limitWaitsBecause && <p class="error-text clamp">Its limit waits for your yes.</p>}
    </Row>
  );
}
