import type { Database } from '../../database/database.ts';
import { paged } from '../../database/paged.ts';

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
  lines(): Iterable<string> {
    const sql = `SELECT id FROM archive WHERE id > @after
      UNION SELECT archive_id FROM items WHERE archive_id > @after
      UNION SELECT archive_id FROM tasks INDEXED BY tasks_by_archive
        WHERE archive_id > @after AND status = 'completed' AND kind <> 'skipped'
      ORDER BY 1 LIMIT @limit`;
    return paged<string>((after = '', limit) => this.db.all<{ id: string }>(sql, { after, limit }).map(({ id }) => id));
  }
}
