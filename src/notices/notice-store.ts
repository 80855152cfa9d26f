import type { Database } from '../database/database.ts';
import type { State, StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import type { Clock } from '../utils/time.ts';
import type { Notice, NoticeEvent } from './notice.ts';

const KEPT = 200;

/** Set while the condition that a notice reported still holds. */
const ongoingKey = (subject: string): StateKey<boolean> => stateKey(`told ${subject}`);

/** The latest notices. Each front keeps its own place in them. */
export class NoticeStore {
  constructor(
    private readonly db: Database,
    private readonly state: State,
    private readonly clock: Clock,
  ) {}

  add(event: NoticeEvent, subject?: string): void {
    if (subject) this.db.run('UPDATE events SET subject = NULL WHERE subject = ?', subject);
    const id = this.db.insert(
      'INSERT INTO events (at, subject, event) VALUES (?, ?, ?)',
      this.clock(),
      subject,
      JSON.stringify(event),
    );
    this.db.run('DELETE FROM events WHERE id <= ?', id - KEPT);
  }

  /** Adds nothing more about the subject until it is resolved. True when the notice was added. */
  addOnce(subject: string, event: NoticeEvent): boolean {
    if (this.state.get(ongoingKey(subject))) return false;
    return this.db.transaction(() => {
      const isNew = this.state.set(ongoingKey(subject), true);
      if (isNew) this.add(event, subject);
      return isNew;
    });
  }

  /** True when there had been a notice about the subject. */
  resolve(subject: string): boolean {
    return this.state.set(ongoingKey(subject), undefined);
  }

  /** The rest of each unresolved subject that starts with the prefix. */
  ongoing(prefix: string): string[] {
    return this.state.keysAfter(ongoingKey(prefix));
  }

  after(id: number): Notice[] {
    const rows = this.db.all<{ id: number; at: number; subject: string | null; event: string }>(
      'SELECT * FROM events WHERE id > ? ORDER BY id',
      id,
    );
    return rows.map(({ id, at, subject, event }) => ({
      id,
      at,
      event: JSON.parse(event) as NoticeEvent,
      isOngoing: subject !== null && !!this.state.get(ongoingKey(subject)),
    }));
  }
}
