import { type Field, fieldsOf } from '../links/template.ts';
import { messageOf } from '../utils/errors.ts';
import type { GivenOption } from './ytdlp-arguments.ts';

const ONE_FILE = 'a task keeps one media file. Send the link once for each';

/** Options that would do harm, or whose purpose would be missed, by the reason. */
const REFUSED: Record<string, string> = {
  'autodl names the files. Set OUTPUT_TEMPLATE': '--output --id',
  'autodl places the files. Set DOWNLOAD_DIR, or use --folder for one link': '--paths',
  'autodl keeps its own archive. Bring yours with: autodl archive import <file>':
    '--download-archive --force-write-archive',
  'links come from the queue. Add a list with: autodl add <file>': '--batch-file --load-info-json',
  'each entry of a collection is a task of its own. Set MAX_PLAYLIST_VIDEOS': '--max-downloads',
  [ONE_FILE]: '--all-formats --keep-video',
  'it gives a file that does not play': '--test --allow-unplayable-formats',
  'its files would be removed with the work folder. Run yt-dlp itself for this': '--write-pages --load-pages',
  'it takes the place of the download. Run yt-dlp itself for this': `
    --simulate --skip-download --help --version --dump-user-agent --dump-json --dump-single-json
    --get-url --get-title --get-id --get-thumbnail --get-description --get-duration --get-filename --get-format
    --list-formats --list-subs --list-thumbnails --list-extractors --extractor-descriptions
    --list-impersonate-targets --ap-list-mso`,
};

/** Options without which the same videos still arrive, by the reason why they are left out. */
const WITHOUT_EFFECT: Record<string, string> = {
  'autodl fits each name to the disk. For shorter ones, set OUTPUT_TEMPLATE': '--trim-filenames',
  'autodl never overwrites a file. The word force downloads a video again': '--force-overwrites',
  'a link to a video in a playlist gives the whole list with the word playlist, or --playlist': '--yes-playlist',
  'a collection has no files of its own': '--write-playlist-metafiles',
  'autodl updates yt-dlp itself, and at once with: autodl update': '--update --update-to',
};

const EARLY_STAGE = /^(?:pre_process|after_filter|video|before_dl|playlist):/i;
const LATE_STAGE = /^(?:post_process|after_move|after_video):/i;

/** Why an option cannot work, or undefined when it can. */
export function refusalOf({ name, values: [value = ''] }: GivenOption, all: GivenOption[]): string | undefined {
  if (name === '--format' && value === '-') return 'nobody is there to answer its question';
  const asksForSeveralFormats = name === '--format' && /,|\ball\b/.test(value.replace(/\[.*?\]/g, ''));
  const asksForSeveralSections =
    name === '--download-sections' && all.filter((other) => other.name === name).length > 1;
  if (asksForSeveralFormats || asksForSeveralSections) return ONE_FILE;
  if (name === '--concat-playlist' && value === 'always') return 'each entry of a collection is a task of its own';
  if (name === '--exec') return refusalOfCommand(commandAfterDownload(value) ?? '');
  return reasonIn(REFUSED, name);
}

/** Why a harmless option is left out, or undefined when it is not. */
export const whyWithoutEffect = ({ name }: GivenOption): string | undefined => reasonIn(WITHOUT_EFFECT, name);

const reasonIn = (table: Record<string, string>, name: string): string | undefined =>
  Object.entries(table).find(([, names]) => names.split(/\s+/).includes(name))?.[0];

/** The command in a value of --exec, unless it is to run before there is a file. */
export const commandAfterDownload = (value: string): string | undefined =>
  EARLY_STAGE.test(value) ? undefined : value.replace(LATE_STAGE, '');

/** Whether the field is the file's whole path, with or without a fallback. */
export const isFilePath = ({ key }: Field): boolean => /^(?:filepath|_?filename)(?:[,|].*)?$/.test(key);

function refusalOfCommand(command: string): string | undefined {
  try {
    const other = fieldsOf(command).find((field) => /filepath|filename|finaldir/.test(field.key) && !isFilePath(field));
    return other && `%(${other.key}) would name a temporary file. Use %(filepath)q`;
  } catch (error) {
    return messageOf(error);
  }
}
