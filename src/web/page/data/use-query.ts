import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ownChanges, serverChanges } from './events.ts';
import { UnreachableError } from './request.ts';

const MIN_PAUSE_MS = 700;
const MAX_PAUSE_MS = 5000;
/** A list rests this many times as long as it took to read, so that a busy queue's page costs the server little. */
const PAUSE_FACTOR = 10;

export interface Query<Data> {
  data: Data | undefined;
  error: string | undefined;
  reload(): void;
}

export interface QueryOptions {
  /** Names what is read. The old data stays in view until that of a new key has come. */
  key?: string;
  /** Whether it is read again when the server announces a change. It is always read again after an action. */
  isLive?: boolean;
}

/** Reads from the server, and keeps the answer current. */
export function useQuery<Data>(read: () => Promise<Data>, { key, isLive = true }: QueryOptions = {}): Query<Data> {
  const [state, setState] = useState<{ data?: Data; error?: string }>({});
  const reload = useRef(() => {});

  useLayoutEffect(() => {
    let latest = 0;
    let isResting = false;
    let isStale = false;
    let hasFailed = false;
    let timer: ReturnType<typeof setTimeout> | undefined;

    const load = async (): Promise<void> => {
      const [loadNumber, startedAt] = [++latest, performance.now()];
      [isResting, isStale] = [true, false];
      clearTimeout(timer);
      const result = await read().then(
        (data) => ({ data, error: undefined }),
        // The page as a whole says when the server is away.
        (error: Error) => ({ error: error instanceof UnreachableError ? undefined : error.message }),
      );
      if (loadNumber !== latest) return;
      hasFailed = !('data' in result);
      setState((before) => ({ ...before, ...result }));
      const pause = Math.min(Math.max((performance.now() - startedAt) * PAUSE_FACTOR, MIN_PAUSE_MS), MAX_PAUSE_MS);
      isStale ||= hasFailed && !result.error;
      timer = setTimeout(endRest, hasFailed ? MAX_PAUSE_MS : pause);
    };
    const endRest = (): void => {
      isResting = false;
      if (isStale) load();
    };
    const onServerChange = (): void => {
      if (!isLive && !hasFailed) return;
      isStale = true;
      if (!isResting || hasFailed) load();
    };

    reload.current = load;
    const listeners = [serverChanges.listen(onServerChange), ownChanges.listen(load)];
    load();
    return () => {
      latest++;
      clearTimeout(timer);
      for (const stopListening of listeners) stopListening();
    };
  }, [key]);

  return { data: state.data, error: state.error, reload: () => reload.current() };
}
