import type { Database } from '../../database/database.ts';
import type { HiddenLink } from '../../links/wishes/lines.ts';
import type { Origin } from '../../telegram/origin.ts';

export interface MessageContent {
  origin: Origin;
  userId: number;
  text: string;
  hidden: HiddenLink[];
  document?: { fileId: string; name: string; bytes?: number };
  /** In a group, talk without links gets no hint. */
  quiet: boolean;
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
