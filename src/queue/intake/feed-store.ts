import type { FeedItem } from '../../attempt/feed-item.ts';
import type { Database } from '../../database/database.ts';
import { paged } from '../../database/paged.ts';
import { identify } from '../../links/identity.ts';

export interface KnownFeedItem extends FeedItem {
  id: number;
  firstUrl: string;
  /** An earlier item of the feed had `firstUrl` too. */
  reusesAddress: boolean;
}

type Row = Pick<KnownFeedItem, 'id' | 'firstUrl'> & { reusesAddress: number; item: string };

/** The items of each feed, as they were last listed. */
export class FeedStore {
  constructor(private readonly db: Database) {}

  /** Newest first, and read as they are used. */
  itemsOf(feedHash: string): Iterable<KnownFeedItem> {
    const sql = `SELECT id, first_url AS firstUrl, reuses_address AS reusesAddress, item FROM feed_items
      WHERE feed_hash = ? AND id < ? ORDER BY id DESC LIMIT ?`;
    return paged<KnownFeedItem>((last, limit) =>
      this.db.all<Row>(sql, feedHash, last?.id ?? Number.MAX_SAFE_INTEGER, limit).map(toKnownItem),
    );
  }

  lastIdOf(feedHash: string): number | undefined {
    return this.db.get<{ id: number }>('SELECT id FROM feed_items WHERE feed_hash = ? ORDER BY id DESC', feedHash)?.id;
  }

  add(feedHash: string, item: FeedItem, reusesAddress: boolean): KnownFeedItem {
    const sql = 'INSERT INTO feed_items (feed_hash, first_url, reuses_address, item) VALUES (?, ?, ?, ?)';
    const id = this.db.insert(sql, feedHash, item.url, Number(reusesAddress), JSON.stringify(item));
    return { id, firstUrl: item.url, reusesAddress, ...item };
  }

  /**
   * Looks at `limit` items below the id `before`, and removes those by whose address no task and no item is known,
   * in the library or in the trash. Returns the id to go on from, unless these were the last.
   */
  removeUnused(feedHash: string, before: number | undefined, limit: number): number | undefined {
    const rows = this.db.all<Pick<Row, 'id' | 'firstUrl'>>(
      'SELECT id, first_url AS firstUrl FROM feed_items WHERE feed_hash = ? AND id < ? ORDER BY id DESC LIMIT ?',
      feedHash,
      before ?? Number.MAX_SAFE_INTEGER,
      limit,
    );
    const hashes = Object.fromEntries(rows.map(({ id, firstUrl }) => [id, identify(firstUrl).hash]));
    this.db.run(
      `DELETE FROM feed_items WHERE id IN (SELECT CAST(hashes.key AS INTEGER) FROM json_each(?) AS hashes
         WHERE NOT EXISTS (SELECT 1 FROM tasks INDEXED BY tasks_by_hash WHERE url_hash = hashes.value)
           AND NOT EXISTS (SELECT 1 FROM items INDEXED BY items_by_hash WHERE url_hash = hashes.value)
           AND hashes.value NOT IN (SELECT coalesce(entry ->> '$.row.url_hash', '') FROM trash))`,
      JSON.stringify(hashes),
    );
    return rows.length < limit ? undefined : rows.at(-1)?.id;
  }

  update(id: number, item: FeedItem): void {
    this.db.run('UPDATE feed_items SET item = ? WHERE id = ?', JSON.stringify(item), id);
  }
}

const toKnownItem = ({ id, firstUrl, reusesAddress, item }: Row): KnownFeedItem => ({
  ...(JSON.parse(item) as FeedItem),
  id,
  firstUrl,
  reusesAddress: !!reusesAddress,
});
