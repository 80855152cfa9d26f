import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { audioOnly, tagged, videoOnly } from '../../support/media.js';
import { until } from '../../support/sandbox.js';

export const MB = 1024 ** 2;

/** Slow enough that further connections get their answers before the first has passed their ranges. */
export const RATE = 8 * MB;

/** A large MP4 in which no stretch repeats, so that a range in the wrong place shows. */
export function numbered(tag, bytes = 6 * MB, base = undefined) {
  const body = tagged(tag, bytes, base);
  for (let at = bytes - 4; at > MB / 4; at -= 64) body.writeUInt32BE(at, at);
  return body;
}

/** Makes the next download from the site start with this many connections, as if they had worked a moment ago. */
export function rememberConnections(box, count, subject = 'files') {
  const digest = createHash('sha256').update('127.0.0.1').digest('hex').slice(0, 12);
  // The first fields of SiteState in the plugin's policy.py, and zeros for the rest.
  const state = new Float64Array(32);
  state.set([count, count, Date.now() / 1000]);
  box.write(`data/transfers/sites/${digest}-${subject}`, state);
}

/** Counts the media requests that are being answered at once. `refuse` may return a status for a request. */
export function countConnections(origin, refuse = () => undefined) {
  const seen = { open: new Set(), peak: 0, peakFiles: 0 };
  for (const [path, serve] of origin.routes) {
    if (path.startsWith('/api/')) continue;
    origin.routes.set(path, (request, response) => {
      const status = refuse(request, seen.open.size);
      if (status) return response.writeHead(status).end();
      seen.open.add(request);
      response.once('close', () => seen.open.delete(request));
      seen.peak = Math.max(seen.peak, seen.open.size);
      seen.peakFiles = Math.max(seen.peakFiles, new Set([...seen.open].map(({ url }) => url)).size);
      return serve(request, response);
    });
  }
  return seen;
}

/** Leaves every request for a range unanswered until `held` opens. */
export function holdRanges(origin, held) {
  for (const [path, serve] of origin.routes) {
    origin.routes.set(path, async (request, response) => {
      if (request.headers.range) await held;
      return serve(request, response);
    });
  }
}

export function splitVideo(origin, pictureOptions, soundOptions) {
  const picture = origin.file('/media/v.mp4', numbered('v', 3 * MB, videoOnly()), pictureOptions);
  const sound = origin.file('/media/a.m4a', audioOnly(), soundOptions);
  const formats = [
    { format_id: 'v', ext: 'mp4', vcodec: 'avc1', acodec: 'none', url: picture },
    { format_id: 'a', ext: 'm4a', vcodec: 'none', acodec: 'aac', url: sound },
  ];
  return origin.info('split', { id: 'split', title: 'Split', formats });
}

export const rangesAsked = (origin, prefix = '/media/') =>
  origin.hits(prefix).flatMap(({ headers }) => {
    const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '') ?? [];
    return from ? { from: Number(from), bytes: Number(to || Infinity) - Number(from) + 1 } : [];
  });

/** Ends an attempt once it has reported this many bytes and noted them, and returns the options that resume it. */
export async function interruptAt(box, run, bytes) {
  const noted = () => {
    const note = box.staged().find((name) => name.endsWith('.part.json') && name.includes('ranges_'));
    const spans = note && JSON.parse(readFileSync(join(box.downloads, '.autodl', note), 'utf8')).written;
    return spans?.reduce((sum, [start, end]) => sum + end - start, 0) ?? Infinity;
  };
  await until(() => run.progress.at(-1)?.bytes >= bytes && noted() >= bytes);
  for (const { pid } of box.downloaders()) process.kill(pid, 'SIGKILL');
  await run.outcome;
  return { key: run.attempt.key };
}
