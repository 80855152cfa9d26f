import { existsSync, statSync } from 'node:fs';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';

const sizeOf = (path) => (existsSync(path) ? statSync(path).size : 1);

/** Takes a link through the queue to a finished download, without yt-dlp. `paths` are absolute. Returns its id. */
export function finish(core, url, paths, { options, ...outcome } = {}) {
  const [id] = enqueue(core, [{ url }], { mode: {}, priority: 0, ...options }).queued;
  const files = paths.map((path, index) => ({ path, role: index === 0 ? 'media' : 'subtitle', bytes: sizeOf(path) }));
  const result = { kind: 'files', title: 'A title', files, warnings: [], live: false, ...outcome };
  applyOutcome(core, core.tasks.claim(id, 'test'), bareOutcome(result, core.config.WORKER_NAME));
  return id;
}
