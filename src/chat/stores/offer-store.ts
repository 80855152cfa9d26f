import type { Database } from '../../database/database.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';

const KEPT = 5000;

/** What a card says about some words of its request, and the download that a button starts for them. */
export interface NewOffer {
  reason: 'obeyed' | 'unclear' | 'ignored' | 'footer';
  /** The words that it comes from. */
  text: string;
  /** Empty when there can be no button, and the words are only named. */
  label: string;
  /** Each with its whole mode. One with a request key replaces what that link of the message has downloaded. */
  links: LinkToQueue[];
}

export interface Offer extends Omit<NewOffer, 'links'> {
  id: number;
}

/** The latest offers. A button has no room for a link, so it carries an offer's id. */
export class OfferStore {
  constructor(private readonly db: Database) {}

  add({ reason, text, label, links }: NewOffer, batchId?: number): Offer {
    const sql = 'INSERT INTO offers (batch_id, reason, text, label, links) VALUES (?, ?, ?, ?, ?)';
    const id = this.db.insert(sql, batchId, reason, text, label, JSON.stringify(links));
    this.db.run('DELETE FROM offers WHERE id <= ?', id - KEPT);
    return { id, reason, text, label };
  }

  inBatch(batchId: number, limit: number): Offer[] {
    return this.db.all(
      'SELECT id, reason, text, label FROM offers WHERE batch_id = ? ORDER BY id LIMIT ?',
      batchId,
      limit,
    );
  }

  linksOf(id: number): LinkToQueue[] | undefined {
    const row = this.db.get<{ links: string }>('SELECT links FROM offers WHERE id = ?', id);
    return row && (JSON.parse(row.links) as LinkToQueue[]);
  }
}
