import type { CopySource } from '../../attempt/admission.ts';
import type { Attempt, AttemptOptions } from '../../attempt/attempt.ts';
import type { Mode } from '../../links/mode.ts';
import { eventTemplate } from './events.ts';
import { needsFfmpegGuard, type SafetyNeeds } from './plugin-safety.ts';
import { stagingArguments, WORK_FILES } from './staging-arguments.ts';

// Old releases hand `inf` to ffmpeg, which refuses it, so a clip with an open end gets an end that no video reaches.
const OPEN_END_SECONDS = 10_000_000;

const LATE_REPORT = /^(?:post_process|after_move):/;

// `lang` ranks the original language above a dub.
const AUDIO_ORDER = { m4a: 'lang,acodec:aac', opus: 'lang,acodec:opus', mp3: 'lang', best: 'lang' };
// H.264 and AAC are what every phone plays.
const CODEC_ORDER: Record<string, string> = {
  mp4: 'vcodec:h264,fps,acodec:aac',
  webm: 'vext:webm,fps,aext:webm',
  mkv: 'fps',
};

export type Extra = 'subtitles' | 'cover' | 'sponsorblock';

/** What this machine and this route add to an attempt. */
export interface Setup {
  userArguments: string[];
  /** Whether one of them can turn a video down. */
  hasUserFilters: boolean;
  /** What loads the plugin and follows from the user's options. It comes after them. */
  addedArguments: string[];
  ffmpegArguments(isGuarded: boolean): string[];
  safety: SafetyNeeds;
  /** The entries of a collection that a download lists. */
  playlistItems: string;
  cookieFile: string | undefined;
  aria2c: boolean;
  /** ffmpeg would go around this route's proxy, so it must not reach the network. */
  confineFfmpeg: boolean;
  /** The whole video is fetched and the clip is cut from it afterwards. */
  cutLocally: boolean;
  jsRuntime: string | undefined;
  /** Extras that failed in this attempt and are now left out. */
  dropped: Set<Extra>;
  /** The file to take in place of the video. yt-dlp then fetches only what goes with it. */
  source?: CopySource;
}

export function buildArguments(attempt: Attempt, setup: Setup): string[] {
  const args = usualArguments(attempt, setup);
  // A run that skips the download never reaches the later stages, so their reports are asked for before it.
  return setup.source ? ['--skip-download', ...args.map((arg) => arg.replace(LATE_REPORT, 'before_dl:'))] : args;
}

function usualArguments(attempt: Attempt, setup: Setup): string[] {
  const { options, mode, job } = attempt;
  return [
    ...['--ignore-config', '--no-colors', '--no-update', '--no-mtime', '--no-geo-bypass'],
    ...['--socket-timeout', String(options.socketTimeout), '--retries', '3', '--fragment-retries', '5'],
    ...['--retry-sleep', 'fragment:exp=0.1:2'],
    ...when(!!setup.jsRuntime, '--js-runtimes', `node:${setup.jsRuntime}`),
    ...(job === 'download'
      ? [...formatArguments(mode, options), ...extraArguments(attempt, setup), ...downloaderArguments(options, setup)]
      : []),
    // The operator's arguments override those above, but not those below, which the guarantees rest on.
    ...setup.userArguments,
    ...setup.addedArguments,
    // run/extras/covers.ts adds the cover of an audio download, also when the operator asks yt-dlp for it.
    ...when(!!mode.audio, '--no-embed-thumbnail'),
    ...setup.ffmpegArguments(needsFfmpegGuard(setup.safety)),
    ...collectionArguments(attempt, setup),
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
    return [
      ...['-f', 'ba/b', '-S', AUDIO_ORDER[mode.audio]],
      ...['-x', '--audio-format', mode.audio, '--audio-quality', '2', '--embed-metadata'],
    ];
  }
  const cap = mode.quality ?? quality;
  // The plugin makes `res` the quality that the site calls a format. Without the plugin it is the shorter side.
  const order = [cap ? `res:${cap}` : 'res', 'lang', CODEC_ORDER[container] ?? CODEC_ORDER.mp4];
  return [
    ...['-f', 'bv*+ba/b', '-S', order.join(',')],
    ...['--merge-output-format', container === 'webm' ? 'webm/mkv' : container],
    ...when(container === 'mkv', '--remux-video', 'mp4>mkv/webm>mkv/mov>mkv/flv>mkv'),
  ];
}

function extraArguments({ mode, options }: Attempt, { dropped, cutLocally }: Setup): string[] {
  // The plugin replaces each code by the best track of its language.
  const languages = mode.subs?.join(',') ?? '';
  const subtitles = !!mode.subs && !dropped.has('subtitles');
  const cover = !dropped.has('cover');
  return [
    ...when(subtitles, '--write-subs', '--write-auto-subs', '--sub-langs', languages, '--sub-format', 'vtt/srt/best'),
    ...when(subtitles && !mode.audio && !mode.clip, '--embed-subs'),
    // run/extras/covers.ts embeds it, since yt-dlp would need mutagen.
    ...when(cover && !!mode.audio, '--write-thumbnail', '--convert-thumbnails', 'jpg'),
    ...when(cover && options.thumbnail, '--write-thumbnail'),
    ...when(options.infoJson, '--write-info-json'),
    ...when(
      mode.sponsorblock && !mode.clip && !dropped.has('sponsorblock'),
      '--sponsorblock-remove',
      options.sponsorCategories.join(','),
    ),
    ...when(mode.chapters && !mode.clip, '--split-chapters'),
    ...when(
      !!mode.clip && !cutLocally,
      '--download-sections',
      `*${mode.clip?.[0]}-${mode.clip?.[1] ?? OPEN_END_SECONDS}`,
    ),
    ...when(mode.fromStart, '--live-from-start'),
  ];
}

const downloaderArguments = ({ fragments }: AttemptOptions, { aria2c }: Setup): string[] => [
  ...['--concurrent-fragments', String(fragments)],
  // Named for HTTP alone: handing aria2c a manifest has let sites run code (CVE-2026-50574).
  ...when(aria2c, '--downloader', 'http:aria2c', '--downloader', 'dash,m3u8:native'),
  ...when(aria2c, '--downloader-args', 'aria2c:-x16 -s16 -k1M --summary-interval=1 --auto-save-interval=1 --no-conf'),
];

function collectionArguments({ job, mode, position, limit }: Attempt, { playlistItems }: Setup): string[] {
  if (position.item) return ['--yes-playlist', '--playlist-items', String(position.item)];
  const items = { download: playlistItems, formats: '1', list: `1:${limit ?? ''}` }[job];
  return [
    mode.playlist || job === 'list' ? '--yes-playlist' : '--no-playlist',
    '--flat-playlist',
    '--playlist-items',
    items,
  ];
}
