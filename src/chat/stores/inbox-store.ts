import type { Origin } from '../../bot-api/origin.ts';
import type { Database } from '../../database/database.ts';
import type { Post } from '../../handlers/inbox/post.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';

// An album has at most ten files, but other chats' messages may come between them.
const NEIGHBOUR_ROWS = 50;

export interface ListFile {
  fileId: string;
  name: string;
  bytes?: number;
}

export interface MessageContent extends Post {
  origin: Origin;
  userId: number;
  /** By Telegram's clock, in whole seconds. */
  sentAt?: number;
  /** Its own, or that of the message that it replies to. */
  document?: ListFile;
  album?: string;
  /** For a reply without links of its own, those of the message that it replies to. */
  replied?: LinkToQueue[];
  /** It has a command or a mention. */
  namesBot?: boolean;
  /** It gets no hint, since it was said in a group and does not name the bot. */
  quiet: boolean;
  /** A file in a group, which is read only if another file of its album asks for that. */
  isOverheard?: boolean;
}

export interface InboxMessage {
  id: number;
  request: MessageContent;
  isEdit: boolean;
  receivedAt: number;
  batchId: number | null;
  position: number;
}

type Row = Omit<InboxMessage, 'request' | 'isEdit'> & { request: string; version: string };

/** Messages as they arrived, so that a redelivered one is known and an unread one survives a restart. */
export class InboxStore {
  constructor(private readonly db: Database) {}

  add(request: MessageContent, version: string, now: number): void {
    const sql =
      'INSERT OR IGNORE INTO inbox (chat_id, message_id, version, request, received_at) VALUES (?, ?, ?, ?, ?)';
    this.db.durably(() =>
      this.db.run(sql, request.origin.chatId, request.origin.replyTo, version, JSON.stringify(request), now),
    );
  }

  unread(): InboxMessage[] {
    return this.select('WHERE done = 0 ORDER BY id');
  }

  earlierVersions({ id, request: { origin } }: InboxMessage): MessageContent[] {
    return this.select('WHERE chat_id = ? AND message_id = ? AND id < ?', origin.chatId, origin.replyTo ?? 0, id).map(
      ({ request }) => request,
    );
  }

  /** The other messages of its chat that arrived around it. */
  neighbours({ id, request }: InboxMessage): InboxMessage[] {
    // The plus sign keeps SQLite from reading the whole chat by its index.
    const rest = 'WHERE id BETWEEN ? AND ? AND id <> ? AND +chat_id = ? ORDER BY id';
    return this.select(rest, id - NEIGHBOUR_ROWS, id + NEIGHBOUR_ROWS, id, request.origin.chatId);
  }

  advance(id: number, batchId: number, position: number): void {
    this.db.run('UPDATE inbox SET batch_id = ?, position = ? WHERE id = ?', batchId, position, id);
  }

  finish(id: number): void {
    this.db.run('UPDATE inbox SET done = 1 WHERE id = ?', id);
  }

  prune(before: number): void {
    this.db.run('DELETE FROM inbox WHERE done AND received_at < ?', before);
  }

  private select(rest: string, ...parameters: number[]): InboxMessage[] {
    const rows = this.db.all<Row>(
      `SELECT id, request, version, received_at AS receivedAt, batch_id AS batchId, position FROM inbox ${rest}`,
      ...parameters,
    );
    return rows.map(({ request, version, ...row }) => ({
      ...row,
      request: JSON.parse(request) as MessageContent,
      isEdit: version !== '',
    }));
  }
}
