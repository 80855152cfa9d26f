import type { Database } from '../../database/database.ts';

const KEPT = 200;

export interface UnsentNotice {
  id: number;
  chatId: number;
  text: string;
}

/** Notices that have been worded for a chat. They wait here for as long as Telegram is out of reach. */
export class UnsentNoticeStore {
  constructor(private readonly db: Database) {}

  add(chatId: number, text: string): void {
    const id = this.db.insert('INSERT INTO notices (chat_id, text) VALUES (?, ?)', chatId, text);
    this.db.run('DELETE FROM notices WHERE id <= ?', id - KEPT);
  }

  all(): UnsentNotice[] {
    return this.db.all('SELECT id, chat_id AS chatId, text FROM notices ORDER BY id');
  }

  has(id: number): boolean {
    return !!this.db.get('SELECT 1 FROM notices WHERE id = ?', id);
  }

  markSent(id: number): void {
    this.db.run('DELETE FROM notices WHERE id = ?', id);
  }
}
