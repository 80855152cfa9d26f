import type { Database } from '../../database/database.ts';
import type { Uploaded } from '../delivery/upload.ts';

const KEPT = 20_000;

/** Telegram's ids for files that it already has. */
export class UploadStore {
  constructor(private readonly db: Database) {}

  get(key: string): Uploaded | undefined {
    return this.db.get('SELECT kind, file_id AS fileId FROM uploads WHERE key = ?', key);
  }

  put(key: string, { kind, fileId }: Uploaded, now: number): void {
    const row = this.db.insert('INSERT OR REPLACE INTO uploads VALUES (?, ?, ?, ?)', key, kind, fileId, now);
    this.db.run('DELETE FROM uploads WHERE rowid <= ?', row - KEPT);
  }
}
