import { chownSync, lstatSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { describeMounted } from '../support/disks.js';
import { test } from '../support/fixtures.js';
import { ROOT } from '../support/sandbox.js';

// The sandbox becomes the root folder, with the system's programs in it. The mounts end with their namespace.
const IN_OWN_ROOT = `
  for name in bin sbin lib lib64 usr etc; do
    if [ -e "/$name" ]; then mkdir -p "$name" && mount --bind "/$name" "$name" || exit; fi
  done
  chmod 755 . && exec chroot "$@"`;

/** Runs the container's command, with a `node` that only tells how it was started. */
function enter(box, env, { chrootOptions = [], before = '' } = {}) {
  for (const name of ['config', 'downloads']) mkdirSync(`${box.dir}/${name}`, { recursive: true });
  box.write('autodl', readFileSync(`${ROOT}/container/autodl.sh`), 0o755);
  box.write('fake/node', '#!/bin/sh\necho "$(id -u) $(id -G) $(umask) $PWD $2"', 0o755);
  const args = ['-m', 'sh', '-c', before + IN_OWN_ROOT, 'sh', ...chrootOptions, '.', '/autodl', 'two words'];
  const PATH = '/fake:/usr/sbin:/usr/bin:/sbin:/bin';
  return box.spawn('unshare', args, { PATH, DOWNLOAD_DIR: '/downloads', ...env }).exited;
}

const ownersOf = (box, ...names) => names.map((name) => lstatSync(`${box.dir}/${name}`).uid);

describeMounted("the container's command", () => {
  test('runs as PUID and PGID with UMASK, and keeps added groups', async ({ box }) => {
    const env = { PUID: '1234', PGID: '77', UMASK: '002' };
    const { stdout } = await enter(box, env, { chrootOptions: ['--groups=0,44'] });
    expect(stdout).toBe('1234 77 44 0002 /config two words\n');
  });

  test('runs as the owner of the library unless told otherwise', async ({ box }) => {
    mkdirSync(box.downloads);
    chownSync(box.downloads, 4321, 55);
    expect((await enter(box)).stdout).toMatch(/^4321 55 .*0022 /);
  });

  test('stays the user that Docker has chosen', async ({ box }) => {
    const { stdout } = await enter(box, { PUID: '1234' }, { chrootOptions: ['--userspec=555:556'] });
    expect([stdout, ownersOf(box, 'config')]).toEqual([expect.stringMatching(/^555 556 /), [0]]);
  });

  test("gives the user autodl's own data, and nothing else", async ({ box }) => {
    const [own, others] = [
      ['config/.env', 'config/data/queue/autodl.db'],
      ['config/videos/a.mp4', 'downloads/a.mp4'],
    ];
    for (const name of [...own, ...others]) box.write(name, '');
    symlinkSync('/downloads', `${box.dir}/config/data/link`);
    await enter(box, { PUID: '1234' });
    expect(ownersOf(box, 'config', ...own, 'downloads', ...others)).toEqual([1234, 1234, 1234, 0, 0, 0]);
  });

  test.for(['config', 'config/data/library'])(
    'leaves the library alone when it is also %s',
    async (folder, { box }) => {
      box.write(`${folder}/a.mp4`, '');
      const { stdout } = await enter(box, { PUID: '1234' }, { before: `mount --bind ${folder} downloads` });
      expect([stdout.split(' ')[0], ...ownersOf(box, folder, `${folder}/a.mp4`)]).toEqual(['1234', 0, 0]);
    },
  );

  test.for([{ PUID: 'me' }, { PGID: '-1' }, { UMASK: '755' }])('refuses %o', async (env, { box }) => {
    const [[name, value]] = Object.entries(env);
    expect(await enter(box, env)).toMatchObject({ code: 2, stderr: expect.stringMatching(`${name}.*'${value}'`) });
  });
});
