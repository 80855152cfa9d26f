import { parseId } from '../../actions/tasks.ts';
import { loadConfig } from '../../config.ts';
import { type Core, openCore } from '../../core.ts';
import { identify } from '../../links/identity.ts';
import { qualityName } from '../../links/mode.ts';
import type { Subscription } from '../../subscriptions/store.ts';
import {
  type Checked,
  describeChecked,
  describeSubscribed,
  describeSubscription,
  Subscriptions,
  titleOf,
} from '../../subscriptions/subscriptions.ts';
import { UserError } from '../../utils/errors.ts';
import { describeQuality, describeSubtitles, expectResult, refuseIfHeld } from '../../views/tasks.ts';
import { withPool } from '../foreground.ts';
import { type ModeFlags, modeOf, oneLink, untangleAudio } from '../inputs.ts';
import { type JsonFlag, show } from '../output.ts';

// Commands that look at a link without downloading it.

const look = (core: Core, job: 'list' | 'formats', url: string) =>
  withPool(core, 0, ({ pool, machine }) => {
    refuseIfHeld(core, identify(url).site, machine.guard.problem()?.message);
    return pool.lookUp(job, url);
  });

export async function formats(link: string, flags: JsonFlag): Promise<void> {
  const offer = expectResult(await look(openCore(loadConfig()), 'formats', oneLink(link)), 'formats');
  const { title, qualities, audioBytes, subtitles, automaticSubtitles } = offer;
  const choices =
    qualities.length > 0
      ? qualities.map(({ quality, bytes }) => describeQuality(qualityName(quality), bytes))
      : ['The site does not say which qualities it has.'];
  show(
    flags,
    { title, qualities, audioBytes, subtitles, automaticSubtitles },
    title,
    ...choices,
    describeQuality('audio', audioBytes),
    ...describeSubtitles(offer),
  );
}

export async function subscribe(
  link: string | undefined,
  givenFlags: ModeFlags & JsonFlag & { backlog?: boolean },
): Promise<void> {
  const [flags, [given]] = untangleAudio(givenFlags, link ? [link] : []);
  const checked = await open().subscriptions.subscribe(oneLink(given), modeOf(flags), undefined, flags.backlog);
  show(flags, checkedJson(checked), describeSubscribed(checked));
}

export async function subscriptions(
  verb: string | undefined,
  given: string | undefined,
  flags: JsonFlag,
): Promise<void> {
  const { core, subscriptions: all } = open();
  if (verb === undefined || verb === 'list') {
    const rows = all.store.all();
    const lines = rows.map(
      (row) => `${row.id}. ${titleOf(row)}\n   ${row.url}\n   ${describeSubscription(row, core.clock())}`,
    );
    return show(flags, rows.map(toJson), ...(rows.length > 0 ? lines : ['There are no subscriptions.']));
  }
  if (!['pause', 'resume', 'remove', 'check', 'backlog'].includes(verb))
    throw new UserError(`The action is one of pause, resume, check, backlog, remove, got '${verb}'.`);
  const id = parseId(given ?? '');
  if (verb === 'remove') return show(flags, { id }, all.remove(id));
  if (verb === 'pause' || verb === 'resume') return show(flags, { id }, all.setPaused(id, verb === 'pause'));
  const checked = await all.check(id, verb === 'backlog');
  return show(flags, checkedJson(checked), describeChecked(checked));
}

function open(): { core: Core; subscriptions: Subscriptions } {
  const core = openCore(loadConfig());
  return { core, subscriptions: new Subscriptions(core, (url) => look(core, 'list', url)) };
}

const toJson = ({ id, url, title, mode, paused, checkedAt, nextCheckAt, error }: Subscription) => ({
  id,
  url,
  title,
  mode,
  paused: !!paused,
  checkedAt,
  nextCheckAt,
  error,
});

const checkedJson = ({ subscription, queued, backlog }: Checked) => ({ ...toJson(subscription), queued, backlog });
