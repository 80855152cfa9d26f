import type { Database } from '../../database/database.ts';
import { archiveIdOf, identify } from '../../links/identity.ts';

/** Computes site, hash and video id for the rows that another program wrote, as in a database of format 0. */
export function backfillIdentity(db: Database): void {
  const next = (): { id: number; url: string | null }[] =>
    db.all('SELECT id, url FROM tasks INDEXED BY tasks_unidentified WHERE site IS NULL LIMIT 5000');
  while (next().length > 0) {
    db.transaction(() => {
      for (const { id, url } of next()) {
        const { site, hash, videoId, live } = identify(url ?? '');
        db.run(
          `UPDATE tasks SET site = @site, url_hash = @hash, video_id = @videoId, kind = @kind,
             archive_id = iif(status = 'completed', @archiveId, NULL),
             next_attempt_at = iif(status = 'pending', coalesce(next_attempt_at, 0), next_attempt_at) WHERE id = @id`,
          { id, site, hash, videoId, kind: live ? 'live' : 'video', archiveId: archiveIdOf(videoId) },
        );
      }
    });
  }
}
