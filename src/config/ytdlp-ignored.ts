import { type Field, fieldsOf } from '../links/template.ts';
import { messageOf } from '../utils/errors.ts';
import type { GivenOption } from './ytdlp-options.ts';

const ONE_FILE = 'a task keeps one media file. Send the link once for each';

/** Options that yt-dlp never gets, since they would do harm or miss their purpose, by the reason. */
const IGNORED: Record<string, string> = {
  'autodl names the files. Set OUTPUT_TEMPLATE': '--output --id',
  'autodl places the files. Set DOWNLOAD_DIR, or use --folder for one link': '--paths',
  'autodl keeps its own archive. Bring yours with: autodl upkeep archive import <file>':
    '--download-archive --force-write-archive',
  'links come from the queue. Add a list with: autodl add <file>': '--batch-file --load-info-json',
  'each entry of a collection is a task of its own. Set MAX_PLAYLIST_VIDEOS': '--max-downloads',
  [ONE_FILE]: '--all-formats --keep-video',
  'it would give a file that does not play': '--test --allow-unplayable-formats',
  'its files would be removed with the work folder. Run yt-dlp itself for this': '--write-pages --load-pages',
  'autodl always downloads. To only look, use autodl formats, or yt-dlp itself': `
    --simulate --skip-download --help --version --dump-user-agent --dump-json --dump-single-json
    --get-url --get-title --get-id --get-thumbnail --get-description --get-duration --get-filename --get-format
    --list-formats --list-subs --list-thumbnails --list-extractors --extractor-descriptions
    --list-impersonate-targets --ap-list-mso`,
  'autodl fits each name to the disk. For shorter ones, set OUTPUT_TEMPLATE': '--trim-filenames',
  'autodl never overwrites a file. The word force downloads a video again': '--force-overwrites',
  'a link to a video in a playlist gives the whole list with the word playlist, or --playlist': '--yes-playlist',
  'a collection has no files of its own': '--write-playlist-metafiles',
  'autodl updates yt-dlp itself, and at once with: autodl update': '--update --update-to',
};

const EARLY_STAGE = /^(?:pre_process|after_filter|video|before_dl|playlist):/i;
const LATE_STAGE = /^(?:post_process|after_move|after_video):/i;

/** Why an option among all those given is left out, or undefined when it is not. */
export function whyIgnored(option: GivenOption, all: GivenOption[]): string | undefined {
  const { name } = option;
  const [value = ''] = option.values;
  if (name === '--format' && value === '-') return 'nobody is there to answer its question. Name a format';
  const asksForSeveralFormats = name === '--format' && /,|\ball\b/.test(value.replace(/\[.*?\]/g, ''));
  const asksForSeveralSections =
    name === '--download-sections' && all.filter((other) => other.name === name).length > 1;
  if (asksForSeveralFormats || asksForSeveralSections) return ONE_FILE;
  if (name === '--concat-playlist' && value === 'always')
    return 'each entry of a collection is a task of its own. Run yt-dlp itself for this';
  if (name === '--exec' && commandAfterDownload(value) !== undefined) {
    // A later command may delete the file, and count on an earlier one to have copied it.
    const followsIgnored = all.slice(0, all.indexOf(option)).some((earlier) => problemOfCommand(earlier));
    return problemOfCommand(option) ?? (followsIgnored ? 'it follows an --exec that is not run' : undefined);
  }
  return Object.entries(IGNORED).find(([, names]) => names.split(/\s+/).includes(name))?.[0];
}

/** The command in a value of --exec, unless it is to run before there is a file. */
export const commandAfterDownload = (value: string): string | undefined =>
  EARLY_STAGE.test(value) ? undefined : value.replace(LATE_STAGE, '');

/** Whether the field is the file's whole path, with or without a fallback. */
export const isFilePath = ({ key }: Field): boolean => /^(?:filepath|_?filename)(?:[,|].*)?$/.test(key);

function problemOfCommand({ name, values: [value = ''] }: GivenOption): string | undefined {
  const command = name === '--exec' ? commandAfterDownload(value) : undefined;
  if (command === undefined) return undefined;
  try {
    const other = fieldsOf(command).find((field) => /filepath|filename|finaldir/.test(field.key) && !isFilePath(field));
    return other && `%(${other.key}) would name a temporary file. Use %(filepath)q`;
  } catch (error) {
    return messageOf(error);
  }
}
