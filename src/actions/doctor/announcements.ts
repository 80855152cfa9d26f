import type { Config } from '../../config.ts';
import {
  askJellyfin,
  jellyfinLocations,
  libraryRoot,
  overlapsDownloads,
  plexLocations,
} from '../../library/announcements/media-servers.ts';
import { parseJson, request } from '../../library/announcements/request.ts';
import { messageOf } from '../../utils/errors.ts';
import { HttpStatusError } from '../../utils/http.ts';
import { findProgram } from '../../utils/processes.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

/** Checks each program that is to be told of downloads. */
export async function checkAnnouncements(config: Config): Promise<Finding[]> {
  const findings = await Promise.all([
    checkServer(config, 'Jellyfin', 'JELLYFIN', askForJellyfinLocations),
    checkServer(config, 'Plex', 'PLEX', async () => (await plexLocations(config)).map(({ path }) => path)),
    checkWebhook(config),
    checkProgram(config),
  ]);
  return findings.filter((finding) => finding !== undefined);
}

async function checkServer(
  config: Config,
  name: string,
  prefix: 'JELLYFIN' | 'PLEX',
  askForLocations: (config: Config) => Promise<string[] | undefined>,
): Promise<Finding | undefined> {
  const [url, token] = [`${prefix}_URL`, `${prefix}_TOKEN`] as const;
  if (!config[url]) return config[token] ? warn(name, `${token} is set without ${url}`, `Set ${url}.`) : undefined;
  try {
    const locations = await askForLocations(config);
    if (!locations || locations.some((location) => overlapsDownloads(config, location))) return ok(name, 'answers');
    const detail = `none of its libraries (${locations.join(', ') || 'it has none'}) holds ${libraryRoot(config)}`;
    return warn(name, detail, `Add that folder to a library, or set LIBRARY_PATH to DOWNLOAD_DIR as ${name} sees it.`);
  } catch (error) {
    const isRefused = error instanceof HttpStatusError && [401, 403].includes(error.status);
    return isRefused
      ? fail(name, `it refuses the token (${error.message})`, `Set ${token} to a key that ${name} has given out.`)
      : fail(name, messageOf(error), `Check ${url}, and that ${name} runs. A redirect is not followed.`);
  }
}

async function askForJellyfinLocations(config: Config): Promise<string[] | undefined> {
  const info = await askJellyfin(config, '/System/Info');
  if (info !== '' && parseJson(info) === undefined) throw new Error("its answer is not Jellyfin's");
  return jellyfinLocations(config);
}

async function checkWebhook({ WEBHOOK_URL }: Config): Promise<Finding | undefined> {
  if (!WEBHOOK_URL) return undefined;
  return request(WEBHOOK_URL, { body: { event: 'test' } }).then(
    () => ok('webhook', 'took a test event'),
    (error) =>
      fail('webhook', messageOf(error), 'Check WEBHOOK_URL. It must answer a POST with a status from 200 to 299.'),
  );
}

function checkProgram({ AFTER_DOWNLOAD: [program] = [] }: Config): Finding | undefined {
  if (program === undefined) return undefined;
  const path = findProgram(program);
  return path
    ? ok('AFTER_DOWNLOAD', path)
    : fail(
        'AFTER_DOWNLOAD',
        `${program} is no executable file`,
        'Give its full path, in quotes if it has a space, and run chmod +x on it.',
      );
}
