import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { namesIn, removeTree, writeAtomically } from '../../../utils/files.ts';
import { type FetchOptions, fetchBytes, proxyAgent } from '../../../utils/http.ts';
import { PlainRunner } from '../runners/plain.ts';
import { unpackBuild, unpackedProgram } from './unpack.ts';

export interface ReleaseSettings {
  YTDLP_UPDATE_URL: string;
  PROXIES: string[];
}

export interface ReleaseOptions extends Pick<FetchOptions, 'signal' | 'onProgress'> {
  /** How long the release server may send nothing. */
  silenceSeconds?: number;
}

export interface Update {
  changed: boolean;
  version: string;
}

const RELEASE_FOLDER = /^[\da-f]{16}$/;
const MAX_SUMS_BYTES = 1024 ** 2;
const MAX_BUILD_BYTES = 200 * 1024 ** 2;

/** Installs the first of the newest release's `builds` that runs here as `<root>/current/yt-dlp`, or changes nothing. */
export async function installRelease(
  settings: ReleaseSettings,
  root: string,
  builds: string[],
  { signal, onProgress, silenceSeconds = 30 }: ReleaseOptions,
): Promise<Update> {
  const url = settings.YTDLP_UPDATE_URL;
  const request = { agent: await proxyAgent(proxyFor(settings)), seconds: silenceSeconds, signal };
  const checksums = parseChecksums(await fetchBytes(`${url}/SHA2-256SUMS`, { ...request, maxBytes: MAX_SUMS_BYTES }));
  if (checksums.size === 0) throw new Error('the server sent no list of checksums');
  for (const build of builds) {
    const checksum = checksums.get(build);
    if (!checksum) continue;
    const download = (): Promise<Buffer> =>
      fetchBytes(`${url}/${build}`, { ...request, maxBytes: MAX_BUILD_BYTES, onProgress });
    const update = await installBuild(root, checksum, download, signal);
    if (update) return update;
  }
  throw new Error('no build of the release runs on this machine');
}

/** The builds for this machine that bring their own Python and all optional libraries, curl_cffi among them. */
export function standaloneBuilds(): string[] {
  if (process.platform === 'darwin') return ['yt-dlp_macos'];
  const suffix = { x64: '', arm64: '_aarch64' }[process.arch as string];
  return suffix === undefined ? [] : [`yt-dlp_linux${suffix}`, `yt-dlp_musllinux${suffix}`];
}

export const currentProgram = (root: string): string => join(root, 'current', 'yt-dlp');

function proxyFor({ PROXIES, YTDLP_UPDATE_URL }: ReleaseSettings): string | undefined {
  const { https_proxy, HTTPS_PROXY, no_proxy, NO_PROXY } = process.env;
  const host = `.${new URL(YTDLP_UPDATE_URL).hostname}`;
  const exemptions = (no_proxy ?? NO_PROXY ?? '').split(/[\s,]+/).filter(Boolean);
  const isExempt = exemptions.some((name) => name === '*' || host.endsWith(name.replace(/^\.?/, '.')));
  return PROXIES[0] ?? (isExempt ? undefined : (https_proxy ?? HTTPS_PROXY));
}

function parseChecksums(sums: Buffer): Map<string, string> {
  const lines = sums.toString().matchAll(/^([\da-f]{64}) [ *](\S+)/gm);
  return new Map([...lines].map(([, checksum = '', name = '']) => [name, checksum]));
}

/** Undefined when the build does not run here. */
async function installBuild(
  root: string,
  checksum: string,
  download: () => Promise<Buffer>,
  signal: AbortSignal | undefined,
): Promise<Update | undefined> {
  const name = checksum.slice(0, 16);
  const program = join(root, name, 'yt-dlp');
  if (!existsSync(program)) {
    const bytes = await download();
    if (createHash('sha256').update(bytes).digest('hex') !== checksum)
      throw new Error('the download does not match its checksum');
    mkdirSync(join(root, name), { recursive: true });
    writeAtomically(program, bytes, 0o755);
  }
  await unpackBuild(program, signal);
  const version = await new PlainRunner(unpackedProgram(program) ?? program).version();
  signal?.throwIfAborted();
  const before = existsSync(join(root, 'current')) ? readlinkSync(join(root, 'current')) : undefined;
  if (!version) {
    if (before !== name) removeTree(join(root, name));
    return undefined;
  }
  if (before === name) return { changed: false, version };
  if (before) pointAt(root, 'previous', before);
  pointAt(root, 'current', name);
  for (const old of namesIn(root))
    if (RELEASE_FOLDER.test(old) && old !== name && old !== before) removeTree(join(root, old));
  return { changed: true, version };
}

function pointAt(root: string, link: string, target: string): void {
  const temporary = join(root, `${link}.${process.pid}`);
  rmSync(temporary, { force: true });
  symlinkSync(target, temporary);
  renameSync(temporary, join(root, link));
}
