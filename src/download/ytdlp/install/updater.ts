import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../../utils/errors.ts';
import { namesIn, removeTree, writeAtomically } from '../../../utils/files.ts';
import { fetchBytes, proxyAgent } from '../../../utils/http.ts';
import type { Logger } from '../../../utils/logger.ts';
import { capture } from '../../../utils/processes.ts';
import { sleep } from '../../../utils/time.ts';
import { PlainRunner } from '../runners/plain.ts';
import { managedFolder } from '../ytdlp.ts';

export interface UpdateSettings {
  DATA_DIR: string;
  YTDLP_PATH?: string;
  YTDLP_UPDATE_URL: string;
  PROXIES: string[];
}

export interface Update {
  changed: boolean;
  version: string;
}

const RELEASE_FOLDER = /^[\da-f]{16}$/;

/** Brings the managed copy up to the official release. Throws a UserError and changes nothing when it cannot. */
export async function updateYtdlp(settings: UpdateSettings, signal?: AbortSignal): Promise<Update> {
  if (settings.YTDLP_PATH)
    throw new UserError('YTDLP_PATH is set, so autodl leaves that yt-dlp alone. Unset it to use a managed copy.', 1);
  try {
    const agent = await proxyAgent(settings.PROXIES[0] ?? process.env.https_proxy ?? process.env.HTTPS_PROXY);
    const fetchAsset = (name: string): Promise<Buffer> =>
      fetchBytes(`${settings.YTDLP_UPDATE_URL}/${name}`, { agent, maxBytes: 200 * 1024 ** 2, seconds: 300, signal });
    const sums = (await fetchAsset('SHA2-256SUMS')).toString();
    const checksums = new Map(
      [...sums.matchAll(/^([\da-f]{64}) [ *](\S+)/gm)].map(([, sum = '', name = '']) => [name, sum]),
    );
    const root = managedFolder(settings.DATA_DIR);
    for (const build of await suitableBuilds()) {
      const checksum = checksums.get(build);
      const update = checksum && (await install(root, checksum, () => fetchAsset(build), signal));
      if (update) return update;
    }
    throw new Error('no build of the release runs on this machine');
  } catch (error) {
    throw new UserError(`yt-dlp was not updated: ${messageOf(error)}. The copy in use stays.`, 1);
  }
}

export const describeUpdate = ({ changed, version }: Update): string =>
  changed ? `yt-dlp is now ${version}.` : `yt-dlp ${version} is the newest.`;

/** The zip build comes first because the warm runner can import it. The others bring their own Python. */
async function suitableBuilds(): Promise<string[]> {
  const { exitCode } = await capture('python3', ['-c', 'import sys; sys.exit(sys.version_info < (3, 10))']);
  const suffix = { x64: '', arm64: '_aarch64' }[process.arch as string];
  const linux = suffix === undefined ? [] : [`yt-dlp_linux${suffix}`, `yt-dlp_musllinux${suffix}`];
  return [...(exitCode === 0 ? ['yt-dlp'] : []), ...(process.platform === 'darwin' ? ['yt-dlp_macos'] : linux)];
}

/** Undefined when the build does not run here. */
async function install(
  root: string,
  checksum: string,
  download: () => Promise<Buffer>,
  signal?: AbortSignal,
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
  const version = await new PlainRunner(program).version();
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

/** Updates now and then daily, until the signal fires. Being offline is logged and changes nothing. */
export async function keepUpdated(
  settings: UpdateSettings,
  log: Logger,
  signal: AbortSignal,
  onTried: () => void,
): Promise<void> {
  while (!signal.aborted) {
    try {
      const update = await updateYtdlp(settings, signal);
      log[update.changed ? 'info' : 'debug'](describeUpdate(update));
    } catch (error) {
      if (!signal.aborted) log.warn(messageOf(error));
    }
    onTried();
    await sleep(86_400, signal);
  }
}
