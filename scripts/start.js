import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, ensurePackages, ensurePrograms, ROOT } from './setup.js';

await ensurePackages();
ensureBuild();

const { loadEnvFile } = await import(join(ROOT, 'dist/config/env-file.js'));
try {
  loadEnvFile();
} catch {
  // The program meets the same error in a moment, and reports it.
}
const command = process.argv.slice(2).find((word) => !word.startsWith('-')) ?? 'run';
const onlyAsks = process.argv.some((word) => ['--help', '-h', '--version', '-V'].includes(word));
if (!onlyAsks && ['run', 'get', 'formats', 'subscribe', 'all-in-one', 'management', 'worker'].includes(command)) {
  const hasOwnYtdlp =
    process.env.YTDLP_PATH || existsSync(join(process.env.DATA_DIR || 'data', 'yt-dlp/current/yt-dlp'));
  await ensurePrograms([
    'ffmpeg',
    'ffprobe',
    ...(hasOwnYtdlp ? [] : ['yt-dlp']),
    ...(/^(?:true|yes|on|1)$/i.test(process.env.USE_ARIA2C ?? '') ? ['aria2c'] : []),
  ]);
}

if (process.env.INIT_CWD) process.env.AUTODL_TYPED_IN = process.env.INIT_CWD;
await import(join(ROOT, 'dist/cli.js'));
