import type { Database } from '../database/database.ts';

/** A chat that is owed the files of a task, in the columns of `new_deliveries`. */
export type StoredRecipient = Record<string, string | number | null>;

/** The due deliveries of one chat that wait for the same thing. */
export interface OwedGroup {
  chatId: number;
  count: number;
  /** That of the oldest. */
  itemId: number;
  isBeingSent: 0 | 1;
  waitsForAlbum: 0 | 1;
  waitsFor: string | null;
}

/** What the queue and the library need of the files that are owed to chats. Chat itself sends them. */
export class OwedStore {
  constructor(private readonly db: Database) {}

  /** Those of a post, whose videos are to go to them as one album. */
  recipientsOfPost(taskId: number, title: string): StoredRecipient[] {
    const sql = `SELECT chat_id, thread_id, reply_to, batch_id, paused, coalesce(album, 'task ' || item_id) AS album,
      coalesce(album_title, ?) AS album_title FROM deliveries WHERE item_id = ?`;
    return this.db.all(sql, title, taskId);
  }

  /** The ids are those of tasks, or of items whose tasks have been cleared. */
  add(recipients: StoredRecipient[], ids: number[]): void {
    const sql = `INSERT INTO new_deliveries (source_id, chat_id, thread_id, reply_to, batch_id, paused, album, album_title)
      SELECT value, @chat_id, @thread_id, @reply_to, @batch_id, @paused, @album, @album_title FROM json_each(@ids) ORDER BY value`;
    for (const recipient of recipients) this.db.run(sql, { ...recipient, ids: JSON.stringify(ids) });
  }

  /** For a download that takes the place of an earlier item. Its files are other ones, so they are sent from the start. */
  move(fromId: number, toId: number): void {
    const sql = `INSERT INTO new_deliveries SELECT ?, chat_id, thread_id, reply_to, in_parts, batch_id, album, album_title, paused
      FROM deliveries WHERE item_id = ? AND coalesce(paused, 'stopped') = 'stopped'`;
    this.db.run(sql, toId, fromId);
    this.db.run('DELETE FROM deliveries WHERE item_id = ?', fromId);
  }

  groups(beingSentIds: number[]): OwedGroup[] {
    const sql = `SELECT chat_id AS chatId, count(*) AS count, item_id AS itemId, min(id) AS oldest, waits_for AS waitsFor,
        id IN (SELECT value FROM json_each(?)) AS isBeingSent, waits_for_album AS waitsForAlbum
      FROM due_deliveries GROUP BY chatId, isBeingSent, waitsForAlbum, waitsFor ORDER BY isBeingSent DESC, oldest`;
    return this.db.all(sql, JSON.stringify(beingSentIds));
  }
}
