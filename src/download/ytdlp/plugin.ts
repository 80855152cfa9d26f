import { delimiter } from 'node:path';
import * as z from 'zod';
import type { Attempt } from '../../attempt/attempt.ts';
import { feedVersionSchema } from '../../attempt/feed-item.ts';
import { offPartSchema } from '../../attempt/worker-status.ts';
import { packagePath } from '../../utils/files.ts';
import { MARK } from './events.ts';

// autodl's end of the yt-dlp plugin in python/plugins/. A yt-dlp that takes no plugins still downloads, except for
// what plugin-safety.ts refuses.

// A standalone yt-dlp ignores PYTHONPATH. From this release on it can be told where plugins are.
const PLUGIN_DIRS_SINCE = '2025.03.21';
const REPORT_START = `${MARK} plugin `;

const reportSchema = z.discriminatedUnion('kind', [
  /** The first report of every run in which the plugin has loaded. */
  z.object({ kind: z.literal('parts'), off: z.array(offPartSchema) }),
  /** yt-dlp is about to sleep. */
  z.object({ kind: z.literal('wait'), seconds: z.number() }),
  /** A filter of the user's turned down the video, or an entry of its listing. */
  z.object({ kind: z.literal('filtered'), title: z.string(), reason: z.string(), inListing: z.boolean() }),
  /** The wanted languages for which the site has no track. */
  z.object({ kind: z.literal('subtitles'), missing: z.array(z.string()) }),
  z.object({ kind: z.literal('subtitle-failed'), language: z.string(), reason: z.string() }),
  /** The pictures above the chosen quality, `given`, that the site lists and does not hand out. */
  z.object({
    kind: z.literal('withheld'),
    given: z.number(),
    pictures: z.array(z.object({ quality: z.number(), height: z.number() })),
  }),
  /** These files have been joined from fragments, and the plugin waits for those to be checked. */
  z.object({ kind: z.literal('joined'), streams: z.array(z.string()) }),
  /** The HLS playlist that is being fetched has not ended. */
  z.object({ kind: z.literal('open-playlist') }),
  /** The link is a feed, which has been saved in the work folder. */
  z.object({ kind: z.literal('feed'), url: z.string(), contentType: z.string(), version: feedVersionSchema }),
  /** The server says that the feed is still of the known version. */
  z.object({ kind: z.literal('feed-unchanged') }),
]);

export type PluginReport = z.infer<typeof reportSchema>;

/** In the environment of a run, or of autodl itself, this leaves out the parts for speed and comfort. */
export const WITHOUT_OPTIONAL_PARTS = { AUTODL_OPTIONAL_PARTS: 'off' };

export const pluginEnvironment = (): Record<string, string> => ({
  AUTODL_MARK: MARK,
  PYTHONPATH: [packagePath('python/plugins'), process.env.PYTHONPATH].filter(Boolean).join(delimiter),
});

export const pluginArguments = (ytdlpVersion: string): string[] =>
  ytdlpVersion >= PLUGIN_DIRS_SINCE ? ['--plugin-dirs', packagePath('python')] : [];

/** The plugin reads these as the arguments of an extractor named autodl. */
export function pluginSettings(
  { job, mode, feedVersion, isForPhone }: Attempt,
  userSortsFormats: boolean,
  userPicksFormat = false,
): Record<string, string[]> {
  const { subs = [] } = mode;
  const h264Unasked = isForPhone && !userSortsFormats && !userPicksFormat ? ['if_hd'] : [];
  return {
    mark: [MARK],
    ignore_filters: job === 'formats' ? ['yes'] : [],
    list_filtered: job === 'download' ? ['yes'] : [],
    prefer_separate: userSortsFormats ? [] : ['yes'],
    h264: mode.h264 ? ['asked'] : h264Unasked,
    // An ETag can hold the characters that separate extractor arguments.
    feed_version: feedVersion ? [Buffer.from(JSON.stringify(feedVersion)).toString('hex')] : [],
    subs,
    language_names: subs.flatMap(languageNames),
  };
}

export function parsePluginReport(line: string): PluginReport | undefined {
  const at = line.indexOf(REPORT_START);
  if (at < 0) return undefined;
  try {
    return reportSchema.parse(JSON.parse(line.slice(at + REPORT_START.length)));
  } catch {
    return undefined;
  }
}

/** Some sites list tracks under a language's English or own name. Gives `german:de` and `deutsch:de` for `de`. */
function languageNames(code: string): string[] {
  const [base = ''] = /^[a-z]{2,3}(?![a-z])/i.exec(code) ?? [];
  if (!base) return [];
  const names = ['en', base].map((locale) => new Intl.DisplayNames(locale, { type: 'language' }).of(base) ?? '');
  return names.filter((name) => /^[\p{L}\p{M}]+$/u.test(name)).map((name) => `${name.toLowerCase()}:${base}`);
}
