import { createHash } from 'node:crypto';
import { findProgram } from '../../src/utils/processes.ts';
import { YTDLP } from './sandbox.js';

const REAL_YTDLP = findProgram(YTDLP);

/** A release that runs the real yt-dlp, notes in the sandbox's file `ran` that it did, and gives its own version. */
export const build = (version) =>
  `#!/bin/sh\ncase "$*" in *--version) echo ${version}; exit;; esac\necho ${version} >> "$SANDBOX/ran"\nexec '${REAL_YTDLP}' "$@"\n`;

/** Offers builds, by their file names, at the sandbox's YTDLP_UPDATE_URL. */
export function publishRelease({ origin }, builds, checksumOf = builds) {
  for (const [name, content] of Object.entries(builds)) origin.file(`/release/${name}`, content);
  origin.file(
    '/release/SHA2-256SUMS',
    Object.entries(checksumOf)
      .map(([name, content]) => `${createHash('sha256').update(content).digest('hex')}  ${name}\n`)
      .join(''),
  );
}
