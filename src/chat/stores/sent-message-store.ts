import type { Database } from '../../database/database.ts';

const KEPT = 20_000;

/** A file and a note are about a task. A card and a summary are about a batch. */
export interface Subject {
  taskId?: number | null;
  batchId?: number | null;
}

/** Where a message is. In a group that has just become a supergroup, that is not where it was sent to. */
export interface SentMessage {
  chatId: number;
  messageId: number;
}

/** What the bot's own messages are about. */
export class SentMessageStore {
  constructor(private readonly db: Database) {}

  add({ chatId, messageId }: SentMessage, { taskId, batchId }: Subject): void {
    const sql = 'INSERT OR REPLACE INTO sent_messages (chat_id, message_id, task_id, batch_id) VALUES (?, ?, ?, ?)';
    const id = this.db.insert(sql, chatId, messageId, taskId, batchId);
    this.db.run('DELETE FROM sent_messages WHERE id <= ?', id - KEPT);
  }

  subjectOf(chatId: number, messageId: number): Subject | undefined {
    return this.db.get(
      `SELECT task_id AS taskId, batch_id AS batchId FROM sent_messages WHERE chat_id = @chatId AND message_id = @messageId
       UNION ALL SELECT NULL, id FROM batches WHERE chat_id = @chatId AND card_id = @messageId`,
      { chatId, messageId },
    );
  }
}
