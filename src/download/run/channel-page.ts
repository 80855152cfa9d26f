import { join } from 'node:path';
import * as z from 'zod';
import { listFolder, makeFolder, readText } from '../../utils/disk/disk.ts';
import type { ChannelPage } from '../tv/sidecar-files.ts';
import { parsePythonJson } from '../ytdlp/events.ts';
import type { RunContext } from './watched-run.ts';

const TIME_LIMIT_MS = 45_000;

const infoSchema = z.object({ description: z.string().optional().catch(undefined) });

/** Fetches a channel's description and pictures over the attempt's route. Whatever fails is left out. */
export async function readChannelPage(url: string, context: RunContext, signal: AbortSignal): Promise<ChannelPage> {
  if (!/^https?:\/\//i.test(url)) return {};
  const { ytdlp, env, account, setup } = context;
  const folder = join(context.folder, 'channel');
  try {
    await makeFolder(folder);
    await ytdlp.run({
      args: [
        ...['--ignore-config', '--no-update', '--no-geo-bypass', '--socket-timeout', '15', '--retries', '1'],
        ...setup.userArguments,
        ...setup.addedArguments,
        ...['--skip-download', '--flat-playlist', '--playlist-items', '0', '--no-download-archive'],
        ...[
          '--write-playlist-metafiles',
          '--write-info-json',
          '--write-all-thumbnails',
          '-P',
          'home:.',
          '-P',
          'temp:.',
        ],
        ...['-o', 'video.%(ext)s', '-o', 'pl_thumbnail:channel.%(ext)s', '-o', 'pl_infojson:channel.%(ext)s'],
        ...(setup.cookieFile ? ['--cookies', setup.cookieFile] : []),
        ...['--', url],
      ],
      cwd: folder,
      env,
      account,
      link: url,
      answer: Promise.resolve(false),
      kill: AbortSignal.any([signal, AbortSignal.timeout(TIME_LIMIT_MS)]),
      interrupt: new AbortController().signal,
      onLine: () => {},
    });
    return await readResults(folder);
  } catch {
    return {};
  }
}

async function readResults(folder: string): Promise<ChannelPage> {
  const pictures = (await listFolder(folder)).filter((name) => /^channel\..*(?:jpe?g|png|webp)$/.test(name)).sort();
  const pathOf = (name: string | undefined): string | undefined => name && join(folder, name);
  const banner = pictures.find((name) => name.includes('banner'));
  // YouTube names its pictures. Other sites list only an avatar, from small to large.
  const avatar = pictures.find((name) => name.includes('avatar')) ?? (banner ? undefined : pictures.at(-1));
  const info = infoSchema.parse(parsePythonJson((await readText(join(folder, 'channel.info.json'))) ?? '{}'));
  return { description: info.description, avatar: pathOf(avatar), banner: pathOf(banner) };
}
