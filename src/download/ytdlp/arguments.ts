import type { Attempt, AttemptOptions } from '../../attempt/attempt.ts';
import type { Mode } from '../../links/mode.ts';
import { eventTemplate } from './events.ts';
import { stagingArguments, WORK_FILES } from './staging-arguments.ts';

export type Extra = 'subtitles' | 'cover' | 'sponsorblock';

/** What this machine and this route add to an attempt. */
export interface Setup {
  userArguments: string[];
  cookieFile: string | undefined;
  aria2c: boolean;
  /** ffmpeg would go around this route's proxy, so it must not reach the network. */
  confineFfmpeg: boolean;
  /** The whole video is fetched and the clip is cut from it afterwards. */
  cutLocally: boolean;
  jsRuntime: string | undefined;
  /** Extras that failed in this attempt and are now left out. */
  dropped: Set<Extra>;
}

export function buildArguments(attempt: Attempt, setup: Setup): string[] {
  const { options, mode, job } = attempt;
  return [
    ...['--ignore-config', '--no-colors', '--no-update', '--no-mtime', '--no-geo-bypass'],
    ...['--socket-timeout', String(options.socketTimeout), '--retries', '3', '--fragment-retries', '5'],
    ...['--retry-sleep', 'fragment:exp=0.1:2'],
    ...when(options.skip.length > 0, '--extractor-args', `youtube:skip=${options.skip.join(',')}`),
    ...when(!!setup.jsRuntime, '--js-runtimes', `node:${setup.jsRuntime}`),
    ...(job === 'download'
      ? [...formatArguments(mode, options), ...extraArguments(attempt, setup), ...downloaderArguments(options, setup)]
      : []),
    // The operator's arguments override those above, but not those below, which the guarantees rest on.
    ...setup.userArguments,
    ...collectionArguments(attempt),
    ...['--print', `pre_process:${eventTemplate('found')}`, '--print', `playlist:${eventTemplate('playlist')}`],
    ...(job === 'download' ? stagingArguments(attempt) : ['--simulate']),
    ...when(job === 'formats', '--print', `video:${eventTemplate('formats')}`),
    ...when(setup.confineFfmpeg, '--downloader-args', 'ffmpeg_i:-protocol_whitelist file'),
    ...(setup.cookieFile ? ['--cookies', setup.cookieFile] : []),
    ...(attempt.position.fields ? ['--no-clean-info-json', '--load-info-json', WORK_FILES.entry] : ['--', attempt.url]),
  ];
}

const when = (condition: boolean | undefined, ...values: string[]): string[] => (condition ? values : []);

function formatArguments(mode: Mode, { quality, container }: AttemptOptions): string[] {
  if (mode.audio) {
    const codec = { m4a: 'lang,acodec:aac', opus: 'lang,acodec:opus', mp3: '', best: '' }[mode.audio];
    return [
      '-f',
      'ba/b',
      ...when(!!codec, '-S', codec),
      '-x',
      '--audio-format',
      mode.audio,
      '--audio-quality',
      '2',
      '--embed-metadata',
    ];
  }
  const cap = mode.quality ?? quality;
  // `res` is the shorter side, so portrait video is capped rightly. H.264 and AAC are what every phone plays.
  const codecs =
    container === 'webm'
      ? 'vext:webm,lang,fps,aext:webm'
      : container === 'mkv'
        ? 'fps'
        : 'vcodec:h264,lang,fps,acodec:aac';
  return [
    ...['-f', 'bv*+ba/b', '-S', `${cap ? `res:${cap}` : 'res'},${codecs}`],
    ...['--merge-output-format', container === 'webm' ? 'webm/mkv' : container],
    ...when(container === 'mkv', '--remux-video', 'mp4>mkv/webm>mkv/mov>mkv/flv>mkv'),
  ];
}

function extraArguments({ mode, options }: Attempt, { dropped, cutLocally }: Setup): string[] {
  const languages = mode.subs?.map((code) => `${code},(?-i:${code}-[A-Z][A-Z])`).join(',') ?? '';
  const subtitles = !!mode.subs && !dropped.has('subtitles');
  const cover = !dropped.has('cover');
  return [
    ...when(subtitles, '--write-subs', '--write-auto-subs', '--sub-langs', languages, '--sub-format', 'vtt/srt/best'),
    ...when(subtitles && !mode.audio && !mode.clip, '--embed-subs'),
    ...when(cover && !!mode.audio, '--embed-thumbnail', '--convert-thumbnails', 'jpg'),
    ...when(cover && options.thumbnail, '--write-thumbnail'),
    ...when(options.infoJson, '--write-info-json'),
    ...when(
      mode.sponsorblock && !mode.clip && !dropped.has('sponsorblock'),
      '--sponsorblock-remove',
      options.sponsorCategories.join(','),
    ),
    ...when(mode.chapters && !mode.clip, '--split-chapters'),
    ...when(!!mode.clip && !cutLocally, '--download-sections', `*${mode.clip?.[0]}-${mode.clip?.[1] ?? 'inf'}`),
    ...when(mode.fromStart, '--live-from-start'),
  ];
}

const downloaderArguments = ({ fragments }: AttemptOptions, { aria2c }: Setup): string[] => [
  ...['--concurrent-fragments', String(fragments)],
  // Named for HTTP alone: handing aria2c a manifest has let sites run code (CVE-2026-50574).
  ...when(aria2c, '--downloader', 'http:aria2c', '--downloader', 'dash,m3u8:native'),
  ...when(aria2c, '--downloader-args', 'aria2c:-x16 -s16 -k1M --summary-interval=1 --auto-save-interval=1 --no-conf'),
];

function collectionArguments({ job, mode, position, options }: Attempt): string[] {
  if (position.item) return ['--yes-playlist', '--playlist-items', String(position.item)];
  // One more than the cap shows whether the collection was cut.
  const items = { download: `1:${options.maxEntries + 1}`, formats: '1', list: '1:' }[job];
  return [
    mode.playlist || job === 'list' ? '--yes-playlist' : '--no-playlist',
    '--flat-playlist',
    '--playlist-items',
    items,
  ];
}
