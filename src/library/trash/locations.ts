import { resolve } from 'node:path';
import type { Core } from '../../core.ts';
import { DATABASE_ID } from '../../database/state.ts';
import { TrashFolder } from '../../storage/trash-folder.ts';
import { orDiskError } from '../library-disk.ts';
import type { StoredEntry, TrashEntry, TrashedFile } from './trash-entry.ts';

// Where an entry's files are, and where they were.

export const databaseIdOf = ({ state }: Pick<Core, 'state'>): string => state.get(DATABASE_ID) ?? '';

export const folderOf = (core: Pick<Core, 'config' | 'state'>, { number }: StoredEntry): TrashFolder =>
  new TrashFolder(core.config.DOWNLOAD_DIR, number, databaseIdOf(core));

export const libraryPathOf = ({ config }: Pick<Core, 'config'>, { path }: Pick<TrashedFile, 'path'>): string =>
  resolve(config.DOWNLOAD_DIR, path);

/** Where the entry's video was. Undefined for an item that had no file left. */
export const mainPathOf = (core: Pick<Core, 'config'>, { files: [main] }: TrashEntry): string | undefined =>
  main && libraryPathOf(core, main);

/** Where a file of the entry is now, if the trash has it. */
export const findInTrash = (core: Core, entry: StoredEntry, file: TrashedFile): Promise<string | undefined> =>
  orDiskError('The trash cannot be read', folderOf(core, entry).find(libraryPathOf(core, file)));
