import type { Attempt } from '../../../attempt/attempt.ts';
import { type FailureClass, isPermanent } from '../../../attempt/failure-classes.ts';
import type { Entry, Failure, Result } from '../../../attempt/outcome.ts';
import { failed } from '../../../attempt/outcome.ts';
import { classify } from '../../ytdlp/classify.ts';
import { lostPage } from '../../ytdlp/diagnose.ts';
import { DESCRIBING_FIELDS, type EventOf, PLAYLIST_FIELDS } from '../../ytdlp/events.ts';
import type { RunOutput } from '../run-output.ts';
import { describeFiltered, factsOf } from './facts.ts';
import { isPost, photosLeftOut } from './posts.ts';

type Found = EventOf<'found'>;
type KnownByCollection = Pick<Found, 'album' | 'playlist_count'>;

interface Listing {
  playlist: EventOf<'playlist'>;
  members: Found[];
}

const ENTRY_FAILURES: FailureClass[] = ['no_format', 'drm'];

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
  const listings = listingsIn(output);
  const outermost = listings.at(-1)?.playlist;
  const failure = exitCode === 0 ? undefined : output.failure(exitCode);
  const isEmpty = output.all('found').length === 0;
  if (failure && (isEmpty || !outermost)) return { kind: 'failed', failure };
  const post = !!outermost && isPost(outermost);
  // A listing that broke off would lose entries without a word, so it is tried again as a whole.
  const breakage = failure ? failureOfListing(output, failure) : !post && lostPage(output.warnings);
  if (breakage) return brokeOff(breakage);
  if (isEmpty && attempt.job === 'download') return failed('no_format', 'The collection is empty');

  const isNested = listings.length > 1;
  const entryOf = new Map<Found, Entry>();
  for (const { playlist, members } of listings) {
    const page = (isNested && playlist.webpage_url) || attempt.url;
    const keys = entryKeysOf(members);
    members.forEach((found, index) => {
      const known = { album: playlist.album ?? outermost?.album, playlist_count: countOf(found, attempt) };
      const skipReason = found.__autodl_filtered && describeFiltered(found.__autodl_filtered);
      entryOf.set(found, {
        ...toEntry(found, page, keys[index], known),
        siteId: siteIdOf(found, playlist),
        skipReason,
      });
    });
  }
  const entries = output.all('found').flatMap((found) => entryOf.get(found) ?? []);
  const warnings = photosLeftOut(outermost);
  if (failure && isNested) warnings.push(`Part of it could not be listed: ${failure.message}`);
  else if (failure && outermost) entries.push(...unreadEntries(output.all('found'), outermost, attempt.url));
  return { kind: 'entries', title: outermost?.title ?? outermost?.id ?? '', entries, warnings, post };
}

/** yt-dlp reports a collection after its entries, and a nested one in the midst of its parent's. */
function listingsIn(output: RunOutput): Listing[] {
  const listings: Listing[] = [];
  const outermost = output.all('playlist').at(-1);
  let unclaimed: Found[] = [];
  for (const report of output.history) {
    if (report.kind === 'found') unclaimed.push(report.data);
    if (report.kind !== 'playlist') continue;
    const playlist = report.data;
    const isMember = (found: Found): boolean => playlist === outermost || found.playlist_id === playlist.id;
    listings.push({ playlist, members: unclaimed.filter(isMember) });
    unclaimed = unclaimed.filter((found) => !isMember(found));
  }
  return listings;
}

/** An error in a listing is one entry's own when that entry has no format to fetch. Any other has ended the listing. */
function failureOfListing({ errors }: RunOutput, failure: Failure): Failure | undefined {
  if (!ENTRY_FAILURES.includes(failure.class)) return failure;
  return errors.map((error) => classify(error)).find((each) => !ENTRY_FAILURES.includes(each.class));
}

function brokeOff(failure: Failure): Result {
  return failed(isPermanent(failure) ? 'network' : failure.class, `The listing broke off: ${failure.message}`);
}

/** The size of an entry's collection. yt-dlp puts the size that a collection inherited from its parent in its place. */
function countOf({ playlist_count: count, n_entries: listed = 0 }: Found, attempt: Attempt): number | undefined {
  if (count !== attempt.position.fields?.playlist_count || count === undefined) return count;
  const wasCut = listed > attempt.options.maxEntries;
  return wasCut ? undefined : listed;
}

function toEntry(found: Found, page: string, entryKey: string | undefined, known: KnownByCollection): Entry {
  const { title, url, ie_key } = found;
  if (!isReference(found) || !url || !/^https?:\/\//i.test(url))
    return { url: page, title, entryKey, facts: factsOf(found), position: { item: found.playlist_index } };
  const inherited = { ...PLAYLIST_FIELDS, ...(found._type === 'url_transparent' && DESCRIBING_FIELDS) };
  const own = Object.fromEntries(Object.entries(found).filter(([name]) => name in inherited));
  const fields: Record<string, string | number> = {};
  for (const [name, value] of Object.entries({ ...own, ie_key, ...known, album: found.album ?? known.album })) {
    if (value !== undefined) fields[name] = value;
  }
  // yt-dlp keeps notes for itself, such as a referrer, in the fragment. It gets them back; the admin does not see them.
  const link = url.replace(/#__youtubedl_smuggle=.*/, '');
  return {
    url: link,
    title,
    facts: factsOf(found),
    guid: guidIn(url.slice(link.length)),
    position: { fields: link === url ? fields : { ...fields, url } },
  };
}

/** The id comes from the extractor that the entry names, or else from the one that listed it. */
function siteIdOf(found: Found, playlist: EventOf<'playlist'>): string | undefined {
  const extractor = [found.ie_key, playlist.extractor_key].find((name) => name && !WITHOUT_OWN_IDS.test(name));
  return isReference(found) ? archiveIdOfFound({ extractor_key: extractor, id: found.id }) : undefined;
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
