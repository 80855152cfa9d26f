import { createHash } from 'node:crypto';
import type { Message } from 'grammy/types';
import type { Database } from '../../database/database.ts';

const KEPT = 5000;

type MessageKey = Pick<Message, 'chat' | 'message_id' | 'date'>;

/** The latest messages that were taken as commands. Only a digest of the text is kept. */
export class CommandStore {
  constructor(private readonly db: Database) {}

  put(message: MessageKey, text: string): void {
    const sql = 'INSERT OR REPLACE INTO command_messages VALUES (?, ?, ?, ?)';
    this.db.transaction(() => {
      const row = this.db.insert(sql, ...keyOf(message), digestOf(text));
      this.db.run('DELETE FROM command_messages WHERE rowid <= ?', row - KEPT);
    });
  }

  /** How a text compares with the one that the message had as a command. */
  compare(message: MessageKey, text: string): 'same' | 'changed' | 'unknown' {
    const sql = 'SELECT digest FROM command_messages WHERE chat_id = ? AND message_id = ? AND sent_at = ?';
    const row = this.db.get<{ digest: string }>(sql, ...keyOf(message));
    if (!row) return 'unknown';
    return row.digest === digestOf(text) ? 'same' : 'changed';
  }
}

const keyOf = ({ chat, message_id, date }: MessageKey): number[] => [chat.id, message_id, date];

const digestOf = (text: string): string => createHash('sha256').update(text).digest('base64');
