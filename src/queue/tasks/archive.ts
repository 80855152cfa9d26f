import type { Database } from '../../database/database.ts';

/** Videos that were downloaded by something else, as lines of a yt-dlp download archive. */
export class Archive {
  constructor(private readonly db: Database) {}

  has(id: string): boolean {
    return !!this.db.get('SELECT 1 FROM archive WHERE id = ?', id);
  }

  /** Returns how many were new. */
  add(ids: string[]): number {
    return this.db.durably(() =>
      this.db.run('INSERT OR IGNORE INTO archive SELECT value FROM json_each(?)', JSON.stringify(ids)),
    );
  }

  /** Imported lines, and those of items. */
  lines(): string[] {
    const sql = `SELECT id FROM archive UNION SELECT archive_id FROM items WHERE archive_id IS NOT NULL
      UNION SELECT archive_id FROM tasks WHERE status = 'completed' AND kind <> 'skipped' AND archive_id IS NOT NULL`;
    return this.db.all<{ id: string }>(sql).map(({ id }) => id);
  }
}
