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

/** A release that finds every link gone, at far less cost than the real yt-dlp. */
export const buildThatFindsNothing = (version) => `#!/bin/sh
case "$*" in *--version) echo ${version}; exit;; esac
echo 'ERROR: [site] a: Unable to download webpage: HTTP Error 404: Not Found' >&2
exit 1
`;

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

export const folderOf = (content) => sha256(content).slice(0, 16);

/** For a test that is about something else than the self-test. */
export const selfTest = async () => ({ passed: ['file'], failures: [] });

/** The same for another process: it finds that this build has passed already. */
export const markAsPassed = (box, content, root = 'data/yt-dlp') =>
  box.write(`${root}/${folderOf(content)}/autodl.json`, '{"verdict":{"kind":"passed","at":0}}');

/** Offers builds, by their file names, at the sandbox's YTDLP_UPDATE_URL or at another path. */
export function publishRelease({ origin }, builds, { checksumOf = builds, path = '/release' } = {}) {
  for (const [name, content] of Object.entries(builds)) origin.file(`${path}/${name}`, content);
  origin.file(
    `${path}/SHA2-256SUMS`,
    Object.entries(checksumOf)
      .map(([name, content]) => `${sha256(content)}  ${name}\n`)
      .join(''),
  );
}
