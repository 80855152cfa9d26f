import type { Service } from '../service/management.ts';
import type { ArtworkCache } from './files/artwork-cache.ts';
import type { openSlots } from './http/limits.ts';

/** What routes work with. */
export interface Web extends Service {
  signal: AbortSignal;
  artwork: ArtworkCache;
  slots: ReturnType<typeof openSlots>;
}
