import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Attempt } from '../../attempt/attempt.ts';
import { type EndReason, type Hooks, unattendedHooks } from '../../attempt/executor.ts';
import { pointsAtYtdlp } from '../../attempt/ytdlp-faults.ts';
import { removeTree } from '../../utils/files.ts';
import { stagingFolder } from '../files/staging.ts';
import { RoutedDownload, type RouteSettings } from '../routing/routed-download.ts';
import type { FailedLink } from './broken-site-file.ts';

/** A site may serve the first megabytes to a client that it then refuses. */
const ENOUGH_BYTES = 32 * 1024 ** 2;
const DEADLINE_MS = 180_000;

/** `unclear` when the link failed for a reason that says nothing about the build. */
export type LinkVerdict = 'works' | 'fails' | 'unclear';

type Tools = ConstructorParameters<typeof RoutedDownload>[1];

/** Fetches the start of a link's media into a scratch folder, with the account and proxy that failed. Keeps nothing. */
export async function tryLink(
  { attempt, route }: FailedLink,
  settings: RouteSettings,
  tools: Tools,
  signal: AbortSignal,
): Promise<LinkVerdict> {
  const downloadDir = mkdtempSync(join(tools.scratch, 'link-'));
  const end = new AbortController();
  const cancel = (): void => end.abort('cancel' satisfies EndReason);
  const deadline = setTimeout(cancel, DEADLINE_MS);
  let hasMedia = false;
  const hooks: Hooks = {
    ...unattendedHooks(AbortSignal.any([signal, end.signal]), route),
    onProgress: ({ stage, bytes }) => {
      hasMedia ||= bytes > 0;
      if (bytes >= (stage === 'recording' ? 1 : ENOUGH_BYTES)) cancel();
    },
  };
  try {
    const download = new RoutedDownload({ ...settings, DOWNLOAD_DIR: downloadDir }, tools);
    const folder = join(stagingFolder(downloadDir, attempt.key), settings.WORKER_NAME);
    const outcome = await download.run(withoutExtras(attempt), hooks, route, folder);
    if (outcome.kind === 'failed') return pointsAtYtdlp(outcome.failure) ? 'fails' : 'unclear';
    return outcome.kind !== 'interrupted' || hasMedia ? 'works' : 'unclear';
  } catch {
    return 'unclear';
  } finally {
    clearTimeout(deadline);
    removeTree(downloadDir);
  }
}

/** Only what chooses the media is kept. Folders, filters and the rest belong to the task. */
function withoutExtras({ key, turn, job, url, site, position, mode, options }: Attempt): Attempt {
  const { audio, quality, playlist } = mode;
  const plain = { ...options, templates: { media: 'media.%(ext)s' }, isTv: false, thumbnail: false, infoJson: false };
  return { key, turn, job, url, site, position, mode: { audio, quality, playlist }, options: plain, limit: 1 };
}
