import type { Database } from '../database/database.ts';
import type { Clock } from '../utils/time.ts';
import type { Key, KeyKind, NewKey } from './key.ts';
import { hashOf, newSecret } from './secrets.ts';

const COLUMNS = `id, kind, name, item_id AS itemId, file_index AS fileIndex, created_at AS createdAt, used_at AS usedAt,
  expires_at AS expiresAt`;

/** Sign-in links, sessions, tokens and download links. A key that has expired is never returned. */
export class KeyStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  /** Returns the new key's secret, which cannot be read again. */
  add({ kind, name = '', itemId, fileIndex, expiresAt }: NewKey): string {
    const secret = newSecret();
    this.db.durably(() => {
      this.db.run('DELETE FROM access_keys WHERE expires_at <= ?', this.clock());
      this.db.run(
        `INSERT INTO access_keys (kind, hash, name, item_id, file_index, created_at, expires_at)
         VALUES (@kind, @hash, @name, @itemId, @fileIndex, @now, @expiresAt)`,
        { kind, hash: hashOf(secret), name, itemId, fileIndex, now: this.clock(), expiresAt },
      );
    });
    return secret;
  }

  find(kind: KeyKind, secret: string): Key | undefined {
    return this.select(kind, 'hash = ?', hashOf(secret))[0];
  }

  get(kind: KeyKind, id: number): Key | undefined {
    return this.select(kind, 'id = ?', id)[0];
  }

  all(kind: KeyKind): Key[] {
    return this.select(kind, 'id > ?', 0);
  }

  noteUse(id: number, expiresAt: number | null): void {
    this.db.run('UPDATE access_keys SET used_at = ?, expires_at = ? WHERE id = ?', this.clock(), expiresAt, id);
  }

  /** True when there was such a key. */
  remove(kind: KeyKind, id: number): boolean {
    return this.db.durably(() => this.db.run('DELETE FROM access_keys WHERE kind = ? AND id = ?', kind, id)) > 0;
  }

  /** Returns how many there were. */
  removeAll(kind: KeyKind): number {
    return this.db.durably(() => this.db.run('DELETE FROM access_keys WHERE kind = ?', kind));
  }

  private select(kind: KeyKind, condition: string, value: string | number): Key[] {
    return this.db.all<Key>(
      `SELECT ${COLUMNS} FROM access_keys WHERE ${condition} AND kind = ? AND (expires_at IS NULL OR expires_at > ?) ORDER BY id`,
      value,
      kind,
      this.clock(),
    );
  }
}
