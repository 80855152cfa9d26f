import { join } from 'node:path';
import { ensureBuild, ensurePackages, ensurePrograms, isInstalled, ROOT } from './setup.js';

// A role is here because it can be the first word that is no flag, as in `--role worker`.
const DOWNLOADING = ['run', 'web', 'get', 'formats', 'subscribe', 'all-in-one', 'management', 'worker'];

await ensurePackages();
ensureBuild();

const { loadEnvFile } = await load('config/env-file.js');
try {
  loadEnvFile();
} catch {
  // The program meets the same error in a moment, and reports it.
}
if (await willDownload(process.argv.slice(2))) {
  const wantsAria2c = /^(?:true|yes|on|1)$/i.test(process.env.USE_ARIA2C ?? '');
  // yt-dlp is faster with Python, but has builds without it, so Python only comes along with ffmpeg.
  const python = isInstalled('ffmpeg') ? [] : ['python3'];
  await ensurePrograms(['ffmpeg', 'ffprobe', ...python, ...(wantsAria2c ? ['aria2c'] : [])]);
  await ensureSomeYtdlp();
}

if (process.env.INIT_CWD) process.env.AUTODL_TYPED_IN = process.env.INIT_CWD;
await load('cli.js');

/** @param {string} module */
function load(module) {
  return import(join(ROOT, 'dist', module));
}

/** @param {string[]} words @returns {Promise<boolean>} */
async function willDownload(words) {
  if (words.some((word) => ['--help', '-h', '--version', '-V'].includes(word))) return false;
  const { buildProgram } = await load('terminal/program.js');
  const { withDefaultCommand } = await load('terminal/default-command.js');
  /** @type {string[]} */
  const withCommand = withDefaultCommand(buildProgram(), words);
  const [command = 'run', action] = withCommand.filter((word) => !word.startsWith('-'));
  return DOWNLOADING.includes(command) || (command === 'subscriptions' && action === 'check');
}

/** The system's package is often years old, so it is installed only when the official release cannot be had. */
async function ensureSomeYtdlp() {
  const { locateYtdlp } = await load('download/ytdlp/ytdlp.js');
  const { YTDLP_PATH, DATA_DIR } = process.env;
  if (YTDLP_PATH || locateYtdlp({ DATA_DIR: DATA_DIR || 'data' })) return;
  const { loadConfig } = await load('config.js');
  const { prepareYtdlp } = await load('terminal/prepare-ytdlp.js');
  const { Ytdlp } = await load('download/ytdlp/ytdlp.js');
  let config;
  try {
    config = loadConfig();
  } catch {
    // The program reports the bad setting.
    return;
  }
  try {
    await prepareYtdlp(new Ytdlp(config, console), config);
  } catch (error) {
    if (config.YTDLP_AUTO_UPDATE) console.error(error instanceof Error ? error.message : error);
    await ensurePrograms(['yt-dlp']);
  }
}
