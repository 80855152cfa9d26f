import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeAtomically } from '../../../utils/files.ts';
import { type FetchOptions, fetchBytes, proxyAgent } from '../../../utils/http.ts';
import { saveBuildNote } from './build-note.ts';
import { type Build, openBuild, removeOldSpares } from './builds.ts';
import type { Installation } from './installation.ts';
import { unpackBuild } from './unpack.ts';

export interface ReleaseOptions extends Pick<FetchOptions, 'signal' | 'onProgress'> {
  /** How long the release server may send nothing. */
  silenceSeconds?: number;
}

/** Where the newest release of a channel is. */
export interface Source {
  url: string;
  isNightly: boolean;
}

export class NoBuildRuns extends Error {
  /** `release` tells this release from others, since its version is not known. */
  constructor(readonly release: string) {
    super('no build of the release runs on this machine');
  }
}

const MAX_SUMS_BYTES = 1024 ** 2;
const MAX_BUILD_BYTES = 200 * 1024 ** 2;

/** The first of the newest release's builds that runs here. It is fetched unless it is on disk, and is not adopted. */
export async function fetchRelease(
  { root, settings, fileNames }: Installation,
  { url, isNightly }: Source,
  { signal, onProgress, silenceSeconds = 30 }: ReleaseOptions,
): Promise<Build> {
  const request = { agent: await proxyAgent(proxyFor(url, settings.PROXIES)), seconds: silenceSeconds, signal };
  const sums = await fetchBytes(`${url}/SHA2-256SUMS`, { ...request, maxBytes: MAX_SUMS_BYTES });
  const checksums = parseChecksums(sums);
  if (checksums.size === 0) throw new Error('the server sent no list of checksums');
  for (const fileName of await fileNames()) {
    const checksum = checksums.get(fileName);
    if (!checksum) continue;
    const name = checksum.slice(0, 16);
    const file = join(root, name, 'yt-dlp');
    if (!existsSync(file)) {
      const bytes = await fetchBytes(`${url}/${fileName}`, { ...request, maxBytes: MAX_BUILD_BYTES, onProgress });
      if (sha256(bytes) !== checksum) throw new Error('the download does not match its checksum');
      mkdirSync(dirname(file), { recursive: true });
      writeAtomically(file, bytes, 0o755);
      saveBuildNote(file, { isNightly });
      removeOldSpares(root);
    }
    await unpackBuild(file, signal);
    const build = await openBuild(root, name);
    signal?.throwIfAborted();
    if (build) return build;
  }
  throw new NoBuildRuns(sha256(sums));
}

const sha256 = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');

function proxyFor(url: string, proxies: string[]): string | undefined {
  const { https_proxy, HTTPS_PROXY, no_proxy, NO_PROXY } = process.env;
  const host = `.${new URL(url).hostname}`;
  const exemptions = (no_proxy ?? NO_PROXY ?? '').split(/[\s,]+/).filter(Boolean);
  const isExempt = exemptions.some((name) => name === '*' || host.endsWith(name.replace(/^\.?/, '.')));
  return proxies[0] ?? (isExempt ? undefined : (https_proxy ?? HTTPS_PROXY));
}

function parseChecksums(sums: Buffer): Map<string, string> {
  const lines = sums.toString().matchAll(/^([\da-f]{64}) [ *](\S+)/gm);
  return new Map([...lines].map(([, checksum = '', name = '']) => [name, checksum]));
}
