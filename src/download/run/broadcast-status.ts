import { ENDED_BROADCAST, FAILURES } from '../../attempt/failure-classes.ts';
import type { Failure } from '../../attempt/outcome.ts';
import type { WatchedRun } from './watched-run.ts';

/** What a run that recorded nothing new tells about its broadcast. */
export type BroadcastStatus =
  | 'over'
  /** The site or its stream gave no answer. */
  | 'unreachable'
  /** The site refuses requests for now. */
  | 'refused'
  /** The site gave an error that autodl does not know. */
  | 'unclear'
  /** The site calls it live, and its stream stands still. */
  | 'frozen'
  /** Only another attempt can go on, with another account or when the disk has room. */
  | 'blocked';

/** Whether the run got to the end of its stream, so that the site need not be asked. */
export function reachedEnd({ output, exitCode, interrupt }: WatchedRun): boolean {
  const wasWholeFile = output.lengthAnnounced && !output.transfers.hasFragments;
  const endedByItself = exitCode === 0 && !interrupt.signal.aborted;
  return output.transfers.input.isFinite || (endedByItself && (wasWholeFile || output.transfers.playlistEnded));
}

/** Without a `failure`, the run brought only what had been recorded before. */
export function statusAfter(run: WatchedRun, failure: Failure | undefined): BroadcastStatus {
  if (run.isBroadcastOver) return 'over';
  if (!failure) return run.output.transfers.ffmpeg.readPlaylist || run.interrupt.signal.aborted ? 'frozen' : 'over';
  const { site } = FAILURES[failure.class];
  if (site === 'hold') return 'refused';
  if (failure.class === 'disk_full' || failure.class === 'permission') return 'blocked';
  // The site has just called it live, so whatever failed was its stream.
  if (run.live || site === 'count_outage') return 'unreachable';
  if (ENDED_BROADCAST.includes(failure.class)) return 'over';
  return failure.class === 'unknown' ? 'unclear' : 'blocked';
}
