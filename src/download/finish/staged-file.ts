import { basename, dirname, join } from 'node:path';
import type { Field } from '../../links/template.ts';
import { buildName, expressionOf } from '../files/naming/names.ts';
import type { StagedFile } from '../files/placing/plan.ts';
import type { Finishing } from './step.ts';

export interface WorkFile {
  /** Relative to the work folder. */
  file: string;
  role: StagedFile['role'];
  /** Without one, it takes the video's name. */
  template?: string;
  extension: string;
}

/** Gives a file of the work folder its final name. `ownText` has the fields in which it differs from the video. */
export function stagedFile(
  { file, role, template, extension }: WorkFile,
  finishing: Finishing,
  ownText?: (field: Field) => string | undefined,
): StagedFile {
  const { templates, fileNames } = finishing.attempt.options;
  const textOf = (field: Field): string => ownText?.(field) ?? textOfField(field, finishing);
  return {
    source: join(basename(finishing.fetched.folder), file),
    role,
    name: buildName(template ?? templates.media, textOf, extension, fileNames),
  };
}

export const pathOfStaged = ({ source }: StagedFile, { fetched }: Finishing): string =>
  join(dirname(fetched.folder), source);

/** As yt-dlp spells the field in a file name. Empty when no template has it. */
export const textOfField = (field: Field, { attempt, fetched }: Finishing): string =>
  fetched.nameFields[expressionOf(field, attempt.options.fileNames)] ?? '';
