import type { Status } from '../../api/types.ts';
import { queue } from './api.ts';
import { API_ROOT } from './request.ts';
import { createValue } from './value.ts';

const RECONNECT_MS = 1500;
/** The server sends a status every 15 seconds, so a longer silence means that the connection has died unnoticed. */
const SILENCE_MS = 40_000;
const PROBE_MS = 10_000;

export const status = createValue<Status | undefined>(undefined);
export const isOffline = createValue(false);
/** Counts the times that the server has said that its lists may differ. */
export const serverChanges = createValue(0);
/** Counts the actions that were taken on this page. */
export const ownChanges = createValue(0);

let source: EventSource | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

/** Follows the server while the page is in view. A browser opens only six connections to a server, over all its tabs. */
export function followServer(): void {
  document.addEventListener('visibilitychange', connect);
  addEventListener('online', connect);
  connect();
}

function connect(): void {
  disconnect();
  if (document.hidden) return;
  source = new EventSource(`${API_ROOT}events`);
  source.addEventListener('status', (event) => {
    status.set(JSON.parse(event.data));
    isOffline.set(false);
    schedule(recover, SILENCE_MS);
  });
  source.addEventListener('change', announceChange);
  source.addEventListener('error', recover);
  schedule(recover, PROBE_MS);
}

/**
 * An event stream does not say why it failed, so a plain request finds out, and notices an ended session.
 * Where only the stream is refused, as by some proxies, these requests keep the page current.
 */
async function recover(): Promise<void> {
  disconnect();
  const current = await queue.status(AbortSignal.timeout(PROBE_MS)).catch(() => undefined);
  isOffline.set(!current);
  if (current) {
    status.set(current);
    announceChange();
  }
  schedule(connect, RECONNECT_MS);
}

const announceChange = (): void => serverChanges.set(serverChanges.get() + 1);

function disconnect(): void {
  source?.close();
  clearTimeout(timer);
}

function schedule(next: () => void, milliseconds: number): void {
  clearTimeout(timer);
  timer = setTimeout(next, milliseconds);
}
