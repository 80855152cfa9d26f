import type { Origin } from '../../bot-api/origin.ts';
import type { Database } from '../../database/database.ts';

/** The message that shows a batch in a chat. */
export interface Card extends Origin {
  batchId: number;
  /** Null until it has been sent. */
  messageId: number | null;
  /** The request is a link sent alone, whose file comes back by itself. */
  expectsFile: 0 | 1;
  sendsAll: 0 | 1;
}

const SELECT = `SELECT id AS batchId, chat_id AS chatId, thread_id AS threadId, reply_to AS replyTo, card_id AS messageId,
  expects_file AS expectsFile, send_all AS sendsAll FROM batches`;

/** The chat columns of batches and subscriptions. */
export class CardStore {
  constructor(private readonly db: Database) {}

  get(batchId: number): Card | undefined {
    return this.db.get(`${SELECT} WHERE id = ? AND chat_id IS NOT NULL`, batchId);
  }

  /** Those whose end has not been told. */
  open(): Card[] {
    return this.db.all(
      `${SELECT} INDEXED BY batches_with_open_card WHERE state <> 'closed' AND chat_id IS NOT NULL ORDER BY id`,
    );
  }

  attach(batchId: number, { chatId, threadId, replyTo }: Origin): void {
    this.db.run(
      'UPDATE batches SET chat_id = ?, thread_id = ?, reply_to = ? WHERE id = ?',
      chatId,
      threadId,
      replyTo,
      batchId,
    );
  }

  setMessage(batchId: number, messageId: number): void {
    this.db.run('UPDATE batches SET card_id = ? WHERE id = ?', messageId, batchId);
  }

  /** From now on, triggers make the chat a recipient of each of the batch's tasks. */
  sendAllFiles(batchId: number): void {
    this.db.run('UPDATE batches SET send_all = 1 WHERE id = ?', batchId);
  }

  expectFile(batchId: number): void {
    this.db.run('UPDATE batches SET expects_file = 1 WHERE id = ?', batchId);
  }

  /** The chat's latest request that named the task. */
  latestBatchOf(taskId: number, chatId: number): number | undefined {
    const sql = `SELECT id FROM batch_tasks CROSS JOIN batches ON batches.id = batch_id
      WHERE task_id = ? AND chat_id = ? ORDER BY batch_id DESC LIMIT 1`;
    return this.db.get<{ id: number }>(sql, taskId, chatId)?.id;
  }

  /** The batches of subscriptions that chat has not looked at yet. */
  newSubscriptionBatches(): { batchId: number; subscriptionId: number }[] {
    return this.db.all(`SELECT id AS batchId, subscription_id AS subscriptionId FROM batches INDEXED BY batches_unclosed
      WHERE state <> 'closed' AND source = 'subscription' AND chat_id IS NULL`);
  }

  /** Where the subscription was made, if that was in a chat. */
  subscriptionChat(id: number): Origin | undefined {
    return this.db.get(
      'SELECT chat_id AS chatId, thread_id AS threadId FROM subscriptions WHERE id = ? AND chat_id IS NOT NULL',
      id,
    );
  }

  setSubscriptionChat(id: number, { chatId, threadId }: Origin): void {
    this.db.run('UPDATE subscriptions SET chat_id = ?, thread_id = ? WHERE id = ?', chatId, threadId, id);
  }
}
