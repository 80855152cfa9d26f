import { setImmediate } from 'node:timers/promises';

const BLOCK_BYTES = 64 * 1024;

/**
 * Serves a file as a server with these habits would. Each is one under which a single connection gets the file:
 *
 * - `limit`: more connections at once meet `refusal`, which is a status or 'reset'.
 * - `ranges`: 'ignored', 'refused', or the most bytes that one range may have.
 * - `uses`, `expiresAfterBytes`: an address then answers 403. Each extraction gives a new one, unless `oneAddress`.
 * - `resets`: the numbers of the requests that break off after `resetAfterBytes`.
 * - `etags`: 'none', 'same', or 'changing' with each request.
 */
export function serveWithHabits(origin, name, body, habits) {
  const { limit = Infinity, refusal = 503, uses = Infinity, expiresAfterBytes = Infinity, resets = [] } = habits;
  const addresses = new Map();
  const seen = { requests: 0, sentBytes: 0 };
  const open = new Set();
  const url = origin.route(`/media/${name}.mp4`, async (request, response) => {
    const address = addresses.get(request.url) ?? { uses: 0, sentBytes: 0 };
    addresses.set(request.url, address);
    const refuse = (how) => (how === 'reset' ? request.socket.destroy() : response.writeHead(how).end());
    if (address.uses >= uses || address.sentBytes >= expiresAfterBytes) return refuse(403);
    if (open.size >= limit) return refuse(refusal);
    if (request.headers.range && habits.ranges === 'refused') return refuse(416);
    address.uses++;
    const number = ++seen.requests;
    const [start, end] = writeHead(request, response, body.length, number, habits);
    const breaksAt = resets.includes(number) ? start + habits.resetAfterBytes : Infinity;
    open.add(request);
    const closed = new Promise((resolve) => response.once('close', resolve)).then(() => open.delete(request));
    for (let at = start; at < end && !response.destroyed; at += BLOCK_BYTES) {
      const isLastBlock = at + BLOCK_BYTES >= Math.min(end, breaksAt);
      if (isLastBlock) open.delete(request);
      if (at >= breaksAt) return response.socket.end();
      const block = body.subarray(at, Math.min(at + BLOCK_BYTES, end));
      address.sentBytes += block.length;
      seen.sentBytes += block.length;
      await Promise.race([new Promise((resolve) => response.write(block, resolve)), closed]);
      await setImmediate();
    }
    return response.end();
  });
  let extractions = 0;
  const info = () => ({ id: name, title: name, ext: 'mp4', url: `${url}?${habits.oneAddress ? '' : ++extractions}` });
  return Object.assign(seen, { link: origin.info(name, info) });
}

function writeHead(request, response, size, number, { ranges, etags }) {
  const [, from, to] = (ranges !== 'ignored' && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '')) || [];
  const start = Number(from ?? 0);
  const cap = typeof ranges === 'number' ? ranges : Infinity;
  const end = from ? Math.min(to ? Number(to) + 1 : size, start + cap, size) : size;
  response.writeHead(from ? 206 : 200, {
    'content-type': 'video/mp4',
    'content-length': end - start,
    ...(from && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
    ...{ same: { etag: '"1"' }, changing: { etag: `"${number}"` } }[etags],
  });
  return [start, end];
}
