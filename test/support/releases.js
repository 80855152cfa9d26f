import { createHash } from 'node:crypto';
import { findProgram } from '../../src/utils/processes.ts';
import { YTDLP } from './sandbox.js';

const REAL_YTDLP = findProgram(YTDLP);

/**
 * A release that runs the real yt-dlp, notes in the sandbox's file `ran` that it did, and gives its own version.
 * That version can be newer than the real one, so it leaves out the options that an old yt-dlp refuses.
 */
export const build = (version) => `#!/bin/sh
case "$*" in *--version) echo ${version}; exit;; esac
echo ${version} >> "$SANDBOX/ran"
for word do
  shift
  case "$previous $word" in
    --plugin-dirs*|*' --plugin-dirs'|--js-runtimes*|*' --js-runtimes') ;;
    *) set -- "$@" "$word";;
  esac
  previous=$word
done
exec '${REAL_YTDLP}' "$@"
`;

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
