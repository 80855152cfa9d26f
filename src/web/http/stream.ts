import { finished } from 'node:stream';
import type { RequestContext } from './context.ts';

/** A body that is produced only as fast as the client reads it, and not at all for a HEAD request. */
export function streamOf(
  { env }: RequestContext,
  chunks: AsyncIterable<string | Uint8Array>,
): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  // The adapter does not cancel a body whose client left during its first chunks, which would leave a file open.
  finished(env.outgoing, () => iterator.return?.().catch(() => {}));
  return new ReadableStream(
    {
      async pull(controller) {
        let next = await iterator.next();
        // A stream asks for more only after it has been given something.
        while (!next.done && next.value.length === 0) next = await iterator.next();
        if (next.done) controller.close();
        else controller.enqueue(typeof next.value === 'string' ? Buffer.from(next.value) : next.value);
      },
    },
    { highWaterMark: 0 },
  );
}
