import type { Attempt } from '../../attempt/attempt.ts';
import { isPermanent } from '../../attempt/failure-classes.ts';
import type { Entry, Result } from '../../attempt/outcome.ts';
import { failed } from '../../attempt/outcome.ts';
import { DESCRIBING_FIELDS, type EventOf, PLAYLIST_FIELDS } from '../ytdlp/events.ts';
import type { RunOutput } from './run-output.ts';

type Found = EventOf<'found'>;

// These extractors make an id from a file name or a place on the page, so two videos can share one.
const WITHOUT_OWN_IDS = /^(?:generic|html5mediaembed|quotedhtml|jwplayerembed)$/i;

const isReference = (found: Found): boolean => !!found._type?.startsWith('url');

/** Whether it is one of a collection's entries, as against the one video that the link stands for. */
export function isEntry(found: Found, { position }: Attempt): boolean {
  if (position.item || found.autodl_entry || found.playlist_autonumber === undefined) return false;
  return isReference(found) || found.n_entries !== 1;
}

/** The line that yt-dlp would write to a download archive, where that names one video for good. */
export function archiveIdOfFound({ extractor_key: extractor, id, is_live: live }: Found): string | undefined {
  return extractor && id && !live && !WITHOUT_OWN_IDS.test(extractor) ? `${extractor.toLowerCase()} ${id}` : undefined;
}

/** The entries that a run listed, nested collections flattened. */
export function readCollection(output: RunOutput, attempt: Attempt, exitCode: number | undefined): Result {
  const playlists = output.all('playlist');
  const failure = exitCode === 0 ? undefined : output.failure(exitCode);
  // A listing that broke off would lose entries without a word, so it is tried again as a whole.
  if (failure && (playlists.length === 0 || !isPermanent(failure))) return { kind: 'failed', failure };

  const entries: Entry[] = [];
  let members: Found[] = [];
  for (const report of output.history) {
    if (report.kind === 'found') members.push(report.data);
    if (report.kind !== 'playlist') continue;
    const page = (playlists.length > 1 && report.data.webpage_url) || attempt.url;
    const parts = entryKeysOf(members);
    members.forEach((found, index) => {
      entries.push(toEntry(found, page, parts[index]));
    });
    if (failure && playlists.length === 1) entries.push(...unreadEntries(members, report.data, page));
    members = [];
  }
  if (entries.length === 0 && attempt.job === 'download') {
    return failure ? { kind: 'failed', failure } : failed('no_format', 'The collection is empty');
  }
  const warnings = failure && playlists.length > 1 ? [`Part of it could not be listed: ${failure.message}`] : [];
  return { kind: 'entries', title: playlists.at(-1)?.title ?? playlists.at(-1)?.id ?? '', entries, warnings };
}

function toEntry(found: Found, page: string, entryKey: string | undefined): Entry {
  const { title, url, ie_key } = found;
  if (!isReference(found) || !url || !/^https?:\/\//i.test(url))
    return { url: page, title, entryKey, position: { item: found.playlist_index } };
  const inherited = { ...PLAYLIST_FIELDS, ...(found._type === 'url_transparent' && DESCRIBING_FIELDS) };
  const fields: Record<string, string | number> = {};
  for (const [name, value] of Object.entries({ ...found, ie_key })) {
    if ((name in inherited || name === 'ie_key') && (typeof value === 'string' || typeof value === 'number'))
      fields[name] = value;
  }
  // yt-dlp keeps notes for itself, such as a referrer, in the fragment. It gets them back; the admin does not see them.
  const link = url.replace(/#__youtubedl_smuggle=.*/, '');
  return {
    url: link,
    title,
    guid: guidIn(url.slice(link.length)),
    position: { fields: link === url ? fields : { ...fields, url } },
  };
}

/** Names that stay the same when the page gains a video at the top, or signs its addresses anew. */
function entryKeysOf(members: Found[]): string[] {
  const names = members.map(
    (found) => archiveIdOfFound(found) ?? (found.url ?? found['formats.0.url'])?.replace(/\?.*/, '') ?? '',
  );
  const distinct = new Set(names).size === names.length && !names.includes('');
  return distinct ? names : members.map((found, index) => `${names[index]}#${found.playlist_index}`);
}

/** An entry that failed before yt-dlp could report it still becomes a task, which then fails with its own cause. */
function unreadEntries(members: Found[], playlist: EventOf<'playlist'>, page: string): Entry[] {
  const read = new Set(members.map((found) => found.playlist_index));
  const items =
    playlist.requested_entries ?? Array.from({ length: playlist.playlist_count ?? 0 }, (_, index) => index + 1);
  return items
    .filter((item) => !read.has(item))
    .map((item) => ({ url: page, entryKey: `#${item}`, position: { item } }));
}

function guidIn(notes: string): string | undefined {
  return /"force_videoid": "((?:[^"\\]|\\.)+)"/.exec(
    new URLSearchParams(notes.slice(1)).get('__youtubedl_smuggle') ?? '',
  )?.[1];
}
