import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { findProgram } from '../../../utils/processes.ts';

/**
 * The PATH on which yt-dlp finds Deno, its default JavaScript runtime, with npm's copy first.
 * A flag would do too, but releases before 2025.11.12 refuse it, and asking for the version costs a start of yt-dlp.
 */
export function pathWithDeno(path: string, deno: string | undefined): string {
  const folders = path.split(delimiter).filter((folder) => !hasDenoLauncher(folder));
  return (deno ? [dirname(deno), ...folders] : folders).join(delimiter);
}

/** The executable in the platform package of npm's `deno`, which needs no install script. */
export function packagedDeno(): string | undefined {
  const platform = `${process.platform}-${process.arch}${process.platform === 'linux' ? '-glibc' : ''}`;
  try {
    const fromDeno = createRequire(createRequire(import.meta.url).resolve('deno/package.json'));
    return findProgram(join(dirname(fromDeno.resolve(`@deno/${platform}/package.json`)), 'deno'));
  } catch {
    return undefined;
  }
}

/** `npm start` puts the package's launcher on PATH. On a platform without Deno it fails, and hides the system's own. */
function hasDenoLauncher(folder: string): boolean {
  const deno = folder.endsWith('.bin') && findProgram(join(folder, 'deno'));
  return !!deno && realpathSync(deno).endsWith('bin.cjs');
}
