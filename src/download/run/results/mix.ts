import type { Attempt } from '../../../attempt/attempt.ts';
import { failed, type Result } from '../../../attempt/outcome.ts';
import type { RunOutput } from '../run-output.ts';

// YouTube Music's own playlists, which start with RDCLAK, are ordinary ones.
const MIX_ID = /^RD(?!CLAK)/;

/** Whether the link names a YouTube Mix, or has led to one. */
export function isMix({ url, site }: Attempt, output: RunOutput): boolean {
  const named = site === 'youtube.com' ? (new URL(url).searchParams.get('list') ?? '') : '';
  const listed = output.all('playlist').filter((playlist) => playlist.extractor_key === 'YoutubeTab');
  return [named, ...listed.map(({ id = '' }) => id)].some((id) => MIX_ID.test(id));
}

export const mixRefusal = (): Result =>
  failed('unsupported', 'A YouTube Mix is endless and differs each time, so it cannot be subscribed to');
