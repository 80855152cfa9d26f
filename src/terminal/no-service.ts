import { hasService } from '../actions/service.ts';
import type { CoreHandle } from '../core-handle.ts';
import { warn } from './output.ts';

export const NO_SERVICE = 'No service is running, so nothing downloads. Start it with "autodl run" or "autodl web".';

/** For a command that leaves work for the service. */
export function warnWithoutService(core: CoreHandle): void {
  if (!hasService(core)) warn(NO_SERVICE);
}
