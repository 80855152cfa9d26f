/** A body that is produced only as fast as the client reads it, and not at all for a HEAD request. */
export function streamOf(chunks: AsyncIterable<string | Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        let next = await iterator.next();
        // A stream asks for more only after it has been given something.
        while (!next.done && next.value.length === 0) next = await iterator.next();
        if (isCancelled) return;
        if (next.done) controller.close();
        else controller.enqueue(typeof next.value === 'string' ? Buffer.from(next.value) : next.value);
      },
      async cancel() {
        isCancelled = true;
        await iterator.return?.();
      },
    },
    { highWaterMark: 0 },
  );
}
