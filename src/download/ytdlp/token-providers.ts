import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeTree } from '../../utils/files.ts';
import { readVerboseOutput } from './install/components.ts';
import { UserArguments } from './user-arguments.ts';

const LIST_START = 'PO Token Providers: ';
// With a proxy of no known kind, yt-dlp sends no request.
const BEGIN_ON_YOUTUBE = ['--proxy', 'none://none', '--use-extractors', 'youtube', '--simulate', '--', 'aaaaaaaaaaa'];
const PROVIDER = /([^\s,]+?)(?:-(\d[^\s,]*))? \(external(, unavailable)?\)/g;

/** A plugin of yt-dlp that gets PO tokens for YouTube. */
export interface TokenProvider {
  /** Such as `bgutil:http`. */
  name: string;
  version: string;
  isAvailable: boolean;
}

/** yt-dlp lists them as it begins on a YouTube video. */
export async function readTokenProviders(program: string, userArguments: string[]): Promise<TokenProvider[]> {
  const scratch = mkdtempSync(join(tmpdir(), 'autodl-arguments-'));
  try {
    const user = new UserArguments(userArguments, scratch);
    const args = [...user.pluginFolderArguments(), ...user.extractorArguments({}), ...BEGIN_ON_YOUTUBE];
    return parseTokenProviders(await readVerboseOutput(program, args));
  } finally {
    removeTree(scratch);
  }
}

function parseTokenProviders(lines: string[]): TokenProvider[] {
  const [, list = ''] = lines.find((line) => line.includes(LIST_START))?.split(LIST_START) ?? [];
  return [...list.matchAll(PROVIDER)].map(([, name = '', version = '', unavailable]) => ({
    name,
    version,
    isAvailable: !unavailable,
  }));
}
