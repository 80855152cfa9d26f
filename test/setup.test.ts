import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from './support/fixtures.js';
import { ROOT } from './support/sandbox.js';

/** A machine with none of the programs, and an apt-get that only notes what it is asked. */
function ensureAs(box, uid) {
  mkdirSync(`${box.dir}/bin`);
  symlinkSync('/bin/true', `${box.dir}/bin/ffprobe`);
  box.write('bin/apt-get', `#!/bin/sh\necho "$*" >> ${box.dir}/asked\n`, 0o755);
  const script = `process.getuid = () => ${uid}; await (await import('${ROOT}scripts/setup.js')).ensurePrograms(['ffmpeg', 'ffprobe', 'aria2c'])`;
  return box.spawn(process.execPath, ['--input-type=module', '-e', script], { PATH: `${box.dir}/bin` }).exited;
}

test('as root, missing programs are installed', async ({ box }) => {
  expect(await ensureAs(box, 0)).toMatchObject({ code: 0, stdout: '' });
  expect(readFileSync(`${box.dir}/asked`, 'utf8')).toBe('update\ninstall -y --no-install-recommends ffmpeg aria2\n');
});

test('without root or a terminal, the exact command is printed', async ({ box }) => {
  expect(await ensureAs(box, 1000)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(
      'sudo apt-get update && sudo apt-get install -y --no-install-recommends ffmpeg aria2',
    ),
  });
});
