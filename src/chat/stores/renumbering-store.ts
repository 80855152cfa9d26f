import type { Database } from '../../database/database.ts';

/** Rewrites chat's rows when the ids that Telegram gave no longer mean what they did. */
export class RenumberingStore {
  constructor(private readonly db: Database) {}

  /** The bot that uploaded last. The key of an upload begins with the id of its bot. */
  lastUploader(): number | undefined {
    return this.db.get<{ id: number }>('SELECT CAST(key AS INTEGER) AS id FROM uploads ORDER BY rowid DESC LIMIT 1')
      ?.id;
  }

  /** Unread messages are still read, under ids that no message has. Open cards are sent anew. */
  forgetMessageIds(): void {
    this.db.run('DELETE FROM inbox WHERE done');
    this.db.run(`UPDATE inbox SET message_id = -id, request = json_remove(request, '$.origin.replyTo')`);
    this.db.run('DELETE FROM sent_messages');
    this.db.run('UPDATE batches SET card_id = NULL, reply_to = NULL WHERE chat_id IS NOT NULL');
    this.db.run('UPDATE deliveries SET reply_to = NULL');
  }

  /** A group that becomes a supergroup gets a new id, and numbers its messages anew. */
  moveChat(from: number, to: number): void {
    this.db.transaction(() => {
      this.db.run('UPDATE batches SET chat_id = ?, card_id = NULL, reply_to = NULL WHERE chat_id = ?', to, from);
      this.db.run('UPDATE OR REPLACE deliveries SET chat_id = ?, reply_to = NULL WHERE chat_id = ?', to, from);
      this.db.run('UPDATE subscriptions SET chat_id = ? WHERE chat_id = ?', to, from);
    });
  }
}
