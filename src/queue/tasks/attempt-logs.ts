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
