import * as z from 'zod';
import { readYtdlpArguments } from '../../config/ytdlp-arguments.ts';
import type { Config } from '../../config.ts';
import type { Components } from '../../download/ytdlp/install/components.ts';
import { readTokenProviders, type TokenProvider } from '../../download/ytdlp/token-providers.ts';
import { parseJson, request } from '../../library/announcements/request.ts';
import { messageOf } from '../../utils/errors.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { type Finding, ok, warn } from './finding.ts';

const CHECK = 'PO tokens';
// The names and the default address of Brainicism/bgutil-ytdlp-pot-provider.
const SERVER_PROVIDER = 'bgutil:http';
const SERVER_ARGUMENT = /^youtubepot-bgutilhttp:(?:.*;)?\s*base[_-]url=([^;,]+)/i;
const DEFAULT_SERVER = 'http://127.0.0.1:4416';
const INSTALL_PLUGIN = 'Put its zip file in a folder, and name that folder with --plugin-dirs in YTDLP_ARGS.';

const pingSchema = z.object({ version: z.string() });

/** Says nothing unless YTDLP_ARGS names a provider of PO tokens, or yt-dlp has one. */
export async function checkPoTokens(config: Config, program: string, components: Components): Promise<Finding[]> {
  const { options } = readYtdlpArguments(config.YTDLP_ARGS);
  const settings = options
    .flatMap(({ name, values }) => (name === '--extractor-args' ? values : []))
    .filter((value) => /^youtubepot-/i.test(value));
  const isRecentRelease = !!components.runtimes;
  const hasPlugins = components.hasPlugins || options.some(({ name }) => name === '--plugin-dirs');
  const providers = isRecentRelease && hasPlugins ? await readTokenProviders(program, config.YTDLP_ARGS) : [];
  if (providers.length === 0 && settings.length === 0) return [];
  if (!isRecentRelease) return [warn(CHECK, 'this yt-dlp is too old for YouTube and its providers', 'Update yt-dlp.')];
  const server = settings.flatMap((value) => SERVER_ARGUMENT.exec(value)?.[1] ?? []).at(-1);
  return [await checkProviders(providers, server)];
}

export async function checkProviders(providers: TokenProvider[], server: string | undefined): Promise<Finding> {
  const serverPlugin = providers.find(({ name }) => name === SERVER_PROVIDER);
  if (providers.length === 0 || (server && !serverPlugin))
    return warn(CHECK, 'YTDLP_ARGS names a provider whose plugin yt-dlp has not loaded', INSTALL_PLUGIN);
  const others = providers.filter((provider) => provider !== serverPlugin && provider.isAvailable);
  if (serverPlugin && (server || others.length === 0))
    return checkServer(server ?? DEFAULT_SERVER, serverPlugin.version);
  if (others.length > 0) return ok(CHECK, `yt-dlp has ${namesOf(others)}`);
  return warn(CHECK, `yt-dlp cannot use ${namesOf(providers)}`, "Follow the provider's own instructions.");
}

/** The plugin refuses a server of another major version, and warns of any other difference. */
async function checkServer(address: string, pluginVersion: string): Promise<Finding> {
  const server = `the server at ${hidePasswords(address)}`;
  try {
    const { data } = pingSchema.safeParse(parseJson(await request(`${address}/ping`, {})));
    if (!data) throw new Error("its answer is not a provider's");
    if (data.version === pluginVersion)
      return ok(CHECK, `${server} answers, with the plugin's version ${pluginVersion}`);
    const detail = `${server} has version ${data.version}, and the plugin has ${pluginVersion}`;
    return warn(CHECK, detail, 'Install the same version of both.');
  } catch (error) {
    const remedy = 'Start it, or correct youtubepot-bgutilhttp:base_url in YTDLP_ARGS.';
    return warn(CHECK, `${server} cannot be used: ${messageOf(error)}`, remedy);
  }
}

const namesOf = (providers: TokenProvider[]): string => providers.map(({ name }) => name).join(', ');
