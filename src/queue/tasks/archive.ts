import type { Database } from '../../database/database.ts';

const KEPT_LOGS = 5000;
const MAX_LOG_LENGTH = 8000;

/** What yt-dlp said in recent attempts. The oldest logs make way for new ones. */
export class AttemptLogs {
  constructor(private readonly db: Database) {}

  add(taskId: number, heading: string, detail: string): void {
    const id = this.db.insert(
      'INSERT INTO attempt_logs (task_id, text) VALUES (?, ?)',
      taskId,
      `${heading}\n${detail.slice(-MAX_LOG_LENGTH)}`.trimEnd(),
    );
    this.db.run('DELETE FROM attempt_logs WHERE id <= ?', id - KEPT_LOGS);
  }

  latest(taskId: number, count: number): string[] {
    const rows = this.db.all<{ text: string }>(
      'SELECT text FROM attempt_logs WHERE task_id = ? ORDER BY id DESC LIMIT ?',
      taskId,
      count,
    );
    return rows.map(({ text }) => text).reverse();
  }
}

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

  /** Imported lines, and those of completed tasks. */
  lines(): string[] {
    const sql = `SELECT id FROM archive UNION SELECT archive_id FROM tasks WHERE status = 'completed' AND archive_id IS NOT NULL`;
    return this.db.all<{ id: string }>(sql).map(({ id }) => id);
  }
}
