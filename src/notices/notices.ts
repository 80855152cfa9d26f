import type { Database } from '../database/database.ts';
import type { State } from '../database/state.ts';

const KEPT = 200;

export interface Notice {
  id: number;
  chatId: number;
  text: string;
}

/** Messages owed to the admins. They wait here for as long as Telegram is out of reach. */
export class Notices {
  constructor(
    private readonly db: Database,
    private readonly state: State,
    private readonly admins: number[],
  ) {}

  tell(text: string, chats = this.admins): void {
    for (const chat of chats) {
      const id = this.db.insert('INSERT INTO notices (chat_id, text) VALUES (?, ?)', chat, text);
      this.db.run('DELETE FROM notices WHERE id <= ?', id - KEPT);
    }
  }

  /** Says nothing more about the subject until `forget` is called for it. True the one time. */
  tellOnce(subject: string, text: string): boolean {
    if (this.admins.length === 0 || this.state.get(`told ${subject}`)) return false;
    this.db.transaction(() => this.state.set(`told ${subject}`, true) && this.tell(text));
    return true;
  }

  /** True when the admins had been told. */
  forget(subject: string): boolean {
    return this.state.set(`told ${subject}`, undefined);
  }

  owed(): Notice[] {
    return this.db.all('SELECT id, chat_id AS chatId, text FROM notices ORDER BY id');
  }

  settle(id: number): void {
    this.db.run('DELETE FROM notices WHERE id = ?', id);
  }
}
