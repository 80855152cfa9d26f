import { refuseIfBlocked } from '../actions/lookup.ts';
import type { LookUp } from '../attempt/executor.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { Scope } from '../queue/dispatch/scheduler.ts';
import type { Foreground } from '../service/foreground.ts';
import { withDispatcher } from '../service/foreground.ts';
import { warn } from './output.ts';
import { prepareYtdlp } from './prepare-ytdlp.ts';
import { stopSignal } from './signals.ts';

/** Runs `work` with a dispatcher of this command's own, until it is done or Ctrl-C is pressed. */
export const inForeground = <T>(
  core: CoreHandle,
  scope: Scope,
  work: (foreground: Foreground) => Promise<T>,
): Promise<T> =>
  withDispatcher(
    core,
    { scope, signal: stopSignal(), warn, prepare: (ytdlp) => prepareYtdlp(ytdlp, core.config) },
    work,
  );

/** For commands that look at a link without downloading it. */
export const withLookUp = <T>(core: CoreHandle, work: (lookUp: LookUp) => Promise<T>): Promise<T> =>
  inForeground(core, 'none', ({ dispatcher, local }) =>
    work((job, url, ...rest) => {
      refuseIfBlocked(core, url, local.guard.problem());
      return dispatcher.lookUp(job, url, ...rest);
    }),
  );
