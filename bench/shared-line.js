import { setTimeout as sleep } from 'node:timers/promises';

const PACKET_BYTES = 64 * 1024;
/** Timers fire late, and the line makes up for at most this much. */
const CATCH_UP_MS = 20;

/** A line of one rate, which all answers share in turns. It counts how many were open at once. */
export class SharedLine {
  #open = 0;
  #mostOpen = 0;
  #freeAt = 0;

  constructor(bytesPerSecond) {
    this.bytesPerSecond = bytesPerSecond;
  }

  /** A route's handler that sends this video, whole or in ranges. */
  serving(body) {
    return async (request, response) => {
      const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
      const start = Number(from ?? 0);
      const end = to ? Math.min(Number(to) + 1, body.length) : body.length;
      response.writeHead(from ? 206 : 200, {
        'content-type': 'video/mp4',
        'content-length': end - start,
        'accept-ranges': 'bytes',
        ...(from && { 'content-range': `bytes ${start}-${end - 1}/${body.length}` }),
      });
      this.#mostOpen = Math.max(this.#mostOpen, ++this.#open);
      response.once('close', () => this.#open--);
      for (let at = start; at < end && !response.destroyed; at += PACKET_BYTES) {
        const packet = body.subarray(at, Math.min(at + PACKET_BYTES, end));
        await this.#waitForTurn(packet.length);
        // A connection that is not being read leaves the line to the others.
        await new Promise((resolve) => response.write(packet, resolve));
      }
      response.end();
    };
  }

  /** The most connections that were open at once since the last call. */
  takeMostOpen() {
    const most = this.#mostOpen;
    this.#mostOpen = this.#open;
    return most;
  }

  async #waitForTurn(bytes) {
    const now = performance.now();
    this.#freeAt = Math.max(this.#freeAt, now - CATCH_UP_MS) + (bytes / this.bytesPerSecond) * 1000;
    if (this.#freeAt > now) await sleep(this.#freeAt - now);
  }
}
