import type { Entry } from '../../attempt/outcome.ts';
import type { Config } from '../../config.ts';
import { identify } from '../../links/identity.ts';
import type { Mode } from '../../links/mode.ts';
import { modeFromWords, modeWords, variantOf } from '../../links/mode.ts';
import type { Link } from '../../links/validate.ts';
import type { Task } from '../tasks/task.ts';
import type { NewTask, TaskStore } from '../tasks/task-store.ts';

/** A link that was sent, or an entry that a collection gave. */
export type LinkToQueue = Link &
  Partial<Entry> & {
    /** The address by which it is compared, for a feed's item or a subscription's entry whose own address may change. */
    knownAs?: string;
    /** A feed's item that differs from its last listing only by the signature of its address. */
    isSignedAnew?: boolean;
    /** Names this link of its message, where a button can replace its download. */
    requestKey?: string;
  };

/** A mode as a task stores it. */
export interface StoredMode {
  mode: string;
  /** The words of the mode that make it another download of the same video. */
  variant: string;
  wholeList: boolean;
}

export function toStoredMode(mode: Mode, config: Pick<Config, 'MAX_VIDEO_QUALITY'>): StoredMode {
  return {
    mode: modeWords(mode),
    variant: variantOf(mode, config.MAX_VIDEO_QUALITY),
    wholeList: !!mode.playlist,
  };
}

export function toNewTask(
  { url, knownAs, entryKey, position, title, force: isLinkForced }: LinkToQueue,
  { mode, variant, wholeList }: StoredMode,
  {
    priority,
    force,
    parent,
    subscriptionId,
  }: Pick<NewTask, 'priority' | 'parent' | 'subscriptionId'> & { force?: boolean },
): NewTask {
  const identity = identify(knownAs ?? url);
  const isList = wholeList && /[?&]list=/.test(url);
  if (isList) identity.videoId = null;
  return {
    url,
    identity,
    mode,
    variant,
    entryKey: entryKey ?? (isList ? 'list' : ''),
    position,
    title,
    priority,
    forced: !!(force || isLinkForced),
    parent,
    subscriptionId,
  };
}

export const allowPartial = ({ tasks }: { tasks: TaskStore }, { id, mode }: Task): void =>
  tasks.setMode(id, modeWords({ ...modeFromWords(mode), partial: true }));
