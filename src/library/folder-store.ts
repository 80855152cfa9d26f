import type { Database } from '../database/database.ts';
import { toStoredPath } from './item-files.ts';

/** The folders that autodl made in the library. It removes no others, which may be shared or mounted elsewhere. */
export class FolderStore {
  constructor(
    private readonly db: Database,
    private readonly downloadDir: string,
  ) {}

  add(folders: string[]): void {
    for (const folder of folders)
      this.db.run('INSERT OR IGNORE INTO made_folders VALUES (?)', toStoredPath(folder, this.downloadDir));
  }

  has(folder: string): boolean {
    return !!this.db.get('SELECT 1 FROM made_folders WHERE path = ?', toStoredPath(folder, this.downloadDir));
  }

  remove(folder: string): void {
    this.db.run('DELETE FROM made_folders WHERE path = ?', toStoredPath(folder, this.downloadDir));
  }
}
