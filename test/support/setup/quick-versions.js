import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { quote } from 'shlex';

/**
 * Each yt-dlp asks ffmpeg and ffprobe for their versions, and loading their libraries for that costs more than most of
 * the tests' downloads. So scripts on PATH repeat the real answers, and run the real programs for everything else.
 */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'autodl-tools-'));
  for (const name of ['ffmpeg', 'ffprobe']) {
    const { stdout, stderr } = spawnSync(name, ['-bsfs'], { encoding: 'utf8' });
    const script = `#!/bin/sh\n[ "$*" = -bsfs ] || PATH=${quote(process.env.PATH)} exec ${name} "$@"\nprintf %s ${quote(stderr + stdout)}\n`;
    writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
  process.env.PATH = folder + delimiter + process.env.PATH;
  return () => rmSync(folder, { recursive: true });
}
