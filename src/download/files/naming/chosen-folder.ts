import { realpath } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import type { Attempt } from '../../../attempt/attempt.ts';
import type { Failure } from '../../../attempt/outcome.ts';
import { foldersOf } from '../../../links/template.ts';
import { askDisk } from '../../../utils/disk/disk.ts';
import { buildName } from './names.ts';

/** Refuses a link's own folder or template when a symbolic link would take its files out of DOWNLOAD_DIR. */
export async function checkChosenFolder({ mode, options }: Attempt, downloadDir: string): Promise<Failure | undefined> {
  if (!mode.folder && !mode.template) return undefined;
  const beforeFields = /^(?:%%|[^%]|%(?!\())*/.exec(options.templates.media)?.[0] ?? '';
  const { stem } = buildName(`${foldersOf(beforeFields)}file`, () => '', 'mp4', options.fileNames);
  const root = await resolved(downloadDir, downloadDir);
  let folder = downloadDir;
  const names = dirname(stem).split('/');
  for (const name of names) {
    folder = join(folder, name);
    const real = await resolved(folder, join(downloadDir, names[0] ?? ''));
    if (!real || !root) return undefined;
    if (!join(real, sep).startsWith(join(root, sep)))
      return {
        class: 'folder',
        message: `${folder} is a symbolic link that leads out of DOWNLOAD_DIR`,
        permanent: true,
      };
  }
  return undefined;
}

/** Undefined when the folder is missing or does not answer, which placing deals with. */
async function resolved(folder: string, group: string): Promise<string | undefined> {
  const real = await askDisk(() => realpath(folder).catch(() => undefined), { group });
  return typeof real === 'string' ? real : undefined;
}
