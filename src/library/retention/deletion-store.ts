import type { Database } from '../../database/database.ts';
import type { FileVersion } from '../file-versions.ts';

export interface PendingDeletion {
  itemId: number;
  /** The video or the audio comes first, if it was still there. */
  files: FileVersion[];
}

/** Files that belong to no item any more, and are yet to be deleted. */
export class DeletionStore {
  constructor(private readonly db: Database) {}

  add({ itemId, files }: PendingDeletion): void {
    this.db.run('INSERT INTO pending_deletions VALUES (?, ?)', itemId, JSON.stringify(files));
  }

  all(): PendingDeletion[] {
    const rows = this.db.all<{ itemId: number; files: string }>(
      'SELECT item_id AS itemId, files FROM pending_deletions',
    );
    return rows.map(({ itemId, files }) => ({ itemId, files: JSON.parse(files) as FileVersion[] }));
  }

  remove(itemId: number): void {
    this.db.run('DELETE FROM pending_deletions WHERE item_id = ?', itemId);
  }
}
