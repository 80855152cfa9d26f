import { renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { removeTree } from '../../../utils/files.ts';
import { capture } from '../../../utils/processes.ts';

// Python keeps no compiled code for a zip, so the zip build compiles itself anew at every start.

const LAUNCHER = '#!/usr/bin/env python3\nimport yt_dlp\n\nyt_dlp.main()\n';

// The import proves the copy, and compiles what every start needs.
const UNPACK = `
import sys, zipfile
build, folder = sys.argv[1:]
zipfile.ZipFile(build).extractall(folder)
sys.dont_write_bytecode = False
sys.path.insert(0, folder)
import yt_dlp.extractor.extractors
`;

/** Unpacks a zip build beside itself. Where that fails, or the build is no zip, the build is run as it is. */
export async function unpackBuild(build: string, signal: AbortSignal | undefined): Promise<void> {
  if (unpackedProgram(build)) return;
  const folder = unpackedFolder(build);
  const temporary = `${folder}.${process.pid}`;
  try {
    const { exitCode } = await capture('python3', ['-c', UNPACK, build, temporary], signal);
    if (exitCode !== 0) return;
    writeFileSync(join(temporary, 'yt-dlp'), LAUNCHER, { mode: 0o755 });
    // Another process may have finished first, and be running its copy.
    if (unpackedProgram(build)) return;
    removeTree(folder);
    renameSync(temporary, folder);
  } catch {
    // The build itself still works.
  } finally {
    removeTree(temporary);
  }
}

/** The unpacked copy of a build, unless there is none or the build has been replaced since. */
export function unpackedProgram(build: string): string | undefined {
  const program = join(unpackedFolder(build), 'yt-dlp');
  const unpackedAt = statSync(program, { throwIfNoEntry: false })?.mtimeMs;
  return unpackedAt !== undefined && unpackedAt >= statSync(build).mtimeMs ? program : undefined;
}

const unpackedFolder = (build: string): string => join(dirname(build), 'unpacked');
