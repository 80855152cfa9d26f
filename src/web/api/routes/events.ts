import { isStillValid } from '../../../actions/access/sessions.ts';
import { sleep } from '../../../utils/time.ts';
import type { RequestContext } from '../../http/context.ts';
import { streamOf } from '../../http/stream.ts';
import type { Web } from '../../web.ts';
import { statusAnswer } from '../answers.ts';
import { type Endpoints, toJson } from '../endpoints.ts';
import type { Status } from '../types.ts';

const PACE_SECONDS = 0.4;
const HEARTBEAT_SECONDS = 15;
/** Progress is announced like any other change, and may hide one. While it flows, `change` is sent this often. */
const RECHECK_SECONDS = 5;

export function eventRoutes(api: Endpoints, web: Web): void {
  api.raw(
    'GET /events',
    {
      summary: 'Server-sent events: `status` carries the status with progress, and `change` says that lists may differ',
      type: 'text/event-stream',
    },
    ({ context }) => {
      web.slots.events.take(context);
      const headers = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' };
      return new Response(streamOf(context, events(web, context)), { headers });
    },
  );
}

/** Ends when the client leaves, or its session or token is revoked. A slow client skips to the newest status. */
async function* events(web: Web, context: RequestContext): AsyncGenerator<string> {
  const { core } = web;
  const left = context.req.raw.signal;
  let woken = new AbortController();
  const wake = (): void => woken.abort();
  const stopListening = core.changes.listen(wake);
  left.addEventListener('abort', wake);
  try {
    yield 'retry: 2000\n\n';
    let before: Status | undefined;
    let changeSentAt = 0;
    let isChangeOwed = false;
    while (!left.aborted && isStillValid(core, context.get('key'))) {
      isChangeOwed ||= woken.signal.aborted || !before;
      woken = new AbortController();
      const status = statusAnswer(web);
      const isRecheckDue = Math.abs(core.clock() - changeSentAt) >= RECHECK_SECONDS;
      const sendsChange = isChangeOwed && (isRecheckDue || !before || !differsOnlyInProgress(before, status));
      if (sendsChange) [changeSentAt, isChangeOwed] = [core.clock(), false];
      before = status;
      yield event('status', status) + (sendsChange ? event('change', {}) : '');
      await sleep(PACE_SECONDS, left);
      await sleep(isChangeOwed ? RECHECK_SECONDS : HEARTBEAT_SECONDS, woken.signal);
    }
  } finally {
    stopListening();
  }
}

const event = (name: string, data: unknown): string => `event: ${name}\ndata: ${toJson(data)}\n\n`;

function differsOnlyInProgress(before: Status, after: Status): boolean {
  const withoutProgress = (status: Status): string =>
    JSON.stringify([status.counts, status.reasons, status.holds.length, status.active.map(({ id }) => id)]);
  const progress = ({ active }: Status): string => JSON.stringify(active.map((task) => task.progress));
  return withoutProgress(before) === withoutProgress(after) && progress(before) !== progress(after);
}
