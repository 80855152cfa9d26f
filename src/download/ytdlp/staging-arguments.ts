import type { Attempt, AttemptOptions } from '../../attempt/attempt.ts';
import { heightToBeat, type Upgrade } from '../../attempt/upgrade.ts';
import type { Field } from '../../links/template.ts';
import { fieldsOf } from '../../links/template.ts';
import { expressionOf } from '../files/naming/names.ts';
import { recordingNameArguments } from '../files/recovery/recording-note.ts';
import { eventTemplate, MARK } from './events.ts';

/** Files in the work folder, which is yt-dlp's working directory. */
export const WORK_FILES = { entry: 'entry.json', result: 'result.txt', chapters: 'chapters' };

/** Makes yt-dlp download under fixed names in the work folder, and report what it did. */
export function stagingArguments({ options, mode, upgrade }: Attempt): string[] {
  // A chapter's own fields become folders, from which its name is read back.
  const chapterFolders = fieldsOf(chapterTemplate(options))
    .filter(isSectionField)
    .map(
      ({ key, format, conversion }) =>
        `_%(${key})${'sB'.includes(conversion) && !/^\.[1-5]?\d$/.test(format) ? '.60s' : format + conversion}_/`,
    );
  return [
    ...['--no-simulate', '--continue', '--part', '--no-write-playlist-metafiles', '--no-download-archive'],
    // Fragments are kept so that a resumed download is joined anew: yt-dlp's own bookmark can run ahead of its file.
    '--keep-fragments',
    mode.partial ? '--skip-unavailable-fragments' : '--abort-on-unavailable-fragments',
    // A video passes when it matches any filter, so an upgrade has to be without the user's.
    ...(upgrade ? ['--no-match-filter', '--match-filter', upgradeFilter(upgrade)] : []),
    // yt-dlp asks on standard input before it fetches a video, which is where duplicates and entries are turned down.
    ...['--match-filter', '-'],
    ...['-P', 'home:.', '-P', 'temp:.', '-o', 'media_%(format_id).40s_.%(ext)s', '-o', 'subtitle:subtitle.%(ext)s'],
    ...['-o', 'thumbnail:thumbnail.%(ext)s', '-o', 'infojson:info.%(ext)s'],
    ...['-o', `chapter:${WORK_FILES.chapters}/%(section_number)05d/${chapterFolders.join('')}chapter.%(ext)s`],
    ...(options.fileNames === 'restricted' ? ['--restrict-filenames'] : []),
    ...['--progress', '--newline', '--progress-template', `download:${eventTemplate('progress')}`],
    ...['--print', `before_dl:${eventTemplate('chosen')}`, '--print', `post_process:${eventTemplate('processing')}`],
    ...recordingNameArguments(nameExpressions(options)),
    ...[
      '--print-to-file',
      `after_move:${[eventTemplate('done'), ...nameExpressions(options), ''].join(`${MARK}\t`)}`,
      WORK_FILES.result,
    ],
  ];
}

/** yt-dlp holds it against the format that it has chosen. One of unknown height passes, and is measured afterwards. */
export const upgradeFilter = ({ height }: Upgrade): string => `height >? ${heightToBeat(height)} & !is_live`;

export const isSectionField = (field: Field): boolean => /^section_/.test(field.key);

/** The distinct fields of all templates, in the order in which yt-dlp prints them. */
export function nameExpressions({ templates, fileNames }: AttemptOptions): string[] {
  const fields = Object.values(templates).flatMap((template) => (template ? fieldsOf(template) : []));
  return [...new Set(fields.map((field) => expressionOf(field, fileNames)))];
}

export const chapterTemplate = ({ templates }: AttemptOptions): string =>
  templates.chapter ??
  `${templates.media.replace(/\.%\(ext\)s$/, '')} - %(section_number)02d %(section_title)s.%(ext)s`;
