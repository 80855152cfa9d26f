import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { beforeEach, describe, expect, vi } from 'vitest';
import { commitPlan, publishFiles, readPlan } from '../../../src/download/files/placing/publish.ts';
import { discardStaging } from '../../../src/download/files/staging.ts';
import { bindMount, describeMounted, smallDisk } from '../../support/disks.js';
import { test } from '../../support/fixtures.js';

// The calls go to the real disk. `faults.before` can refuse one first, as a share or a kill would.
const faults = vi.hoisted(() => ({ before: undefined }));
vi.mock('node:fs/promises', async (importOriginal) => {
  const real = await importOriginal();
  const intercept =
    (name) =>
    async (...args) => {
      faults.before?.(name, ...args);
      return real[name](...args);
    };
  const names = ['link', 'rename', 'mkdir', 'lstat', 'stat', 'open', 'writeFile', 'unlink'];
  return { ...real, ...Object.fromEntries(names.map((name) => [name, intercept(name)])) };
});

beforeEach(() => {
  faults.before = undefined;
});

const KEY = '0000abcd-1';
const isStaged = (path) => path.includes('/.autodl/');

function refuse(code) {
  throw Object.assign(new Error(code), { code });
}

const noLinks = (call) => call === 'link' && refuse('EPERM');
const otherDisk = (call, from) => ['link', 'rename'].includes(call) && isStaged(from) && refuse('EXDEV');
const DISKS = {
  'hard links': () => {},
  'no hard links': noLinks,
  'a folder on another file system': otherDisk,
  'another file system without hard links': (...call) => otherDisk(...call) || noLinks(...call),
};

const refusesNames = (isBad, code) => (call, first, second) => {
  const path = ['link', 'rename'].includes(call) ? second : first;
  if (isBad(basename(path))) refuse(code);
};

/** Stages one file for each extension, and returns a function that places them as an attempt would. */
async function staged(box, stem, { extensions = ['mp4'], key = KEY, content = 'video', mayAdopt, isEpisode } = {}) {
  const files = extensions.map((extension, index) => {
    box.write(`downloads/.autodl/${key}/w/${index}`, content);
    return { source: `w/${index}`, name: { stem, extension }, role: index === 0 ? 'media' : 'subtitle' };
  });
  const staging = `${box.downloads}/.autodl/${key}`;
  await commitPlan(staging, { kind: 'files', title: '', warnings: [], live: false, files, isEpisode });
  const placing = { downloadDir: box.downloads, key, style: 'unicode', signal: new AbortController().signal, mayAdopt };
  return async () => publishFiles(await readPlan(staging), placing);
}

describe.for(Object.entries(DISKS))('with %s', ([, disk]) => {
  test('a kill before any write leaves nothing half in view, and the retry makes no second file', async ({ box }) => {
    const expected = ['sub/a (2).en.vtt', 'sub/a (2).mp4', 'sub/a.mp4'];
    let survived = 0;
    for (let wasKilled = true; wasKilled; survived++) {
      rmSync(box.downloads, { recursive: true, force: true });
      box.write('downloads/sub/a.mp4', 'mine!');
      const place = await staged(box, 'sub/a', { extensions: ['mp4', 'en.vtt'] });
      let calls = 0;
      faults.before = (name, ...args) => {
        if (!name.endsWith('stat')) calls++;
        return calls > survived ? refuse('KILLED') : disk(name, ...args);
      };
      await place().catch(() => {});
      wasKilled = calls > survived;
      const visible = box.files().filter((name) => !name.includes('/.'));
      expect(visible.map((name) => String(box.read(name)))).toEqual(
        visible.map((name) => (name === 'sub/a.mp4' ? 'mine!' : 'video')),
      );
      faults.before = disk;
      const { files } = await place();
      await discardStaging(box.downloads, KEY);
      expect([box.files(), files.map(({ path }) => basename(path))]).toEqual([expected, ['a (2).mp4', 'a (2).en.vtt']]);
    }
    expect(survived).toBeGreaterThan(2);
  });

  test('namesakes that are placed at once each keep their own file', async ({ box }) => {
    const contents = ['1', '2', '3', '4', '5'];
    const places = await Promise.all(
      contents.map((content) => staged(box, 'a', { key: `0000abcd-${content}`, content })),
    );
    faults.before = disk;
    await Promise.all(places.map((place) => place()));
    expect(
      box
        .files()
        .map((name) => String(box.read(name)))
        .sort(),
    ).toEqual(contents);
  });
});

describe('a file that is already in its place', () => {
  const mayAdopt = async () => true;
  const extensions = ['mp4', 'info.json', 'en.vtt'];
  const namesOf = async (place) => (await place()).files.map(({ path }) => basename(path));

  test.for([false, true])('is adopted with its sidecars, where being an episode is %s', async (isEpisode, { box }) => {
    box.write('downloads/a.mp4', 'video');
    box.write('downloads/a.info.json', 'older');
    const names = await namesOf(await staged(box, 'a', { extensions, mayAdopt, isEpisode }));
    expect([names, box.files()]).toEqual([['a.mp4', 'a.info.json', 'a.en.vtt'], names.toSorted()]);
    expect(String(box.read('a.info.json'))).toBe('older');
  });

  test('is adopted under its number', async ({ box }) => {
    box.write('downloads/a.mp4', 'other');
    box.write('downloads/a (2).mp4', 'video');
    expect(await namesOf(await staged(box, 'a', { mayAdopt }))).toEqual(['a (2).mp4']);
    expect(box.files()).toHaveLength(2);
  });

  test("is adopted without a sidecar that is another item's", async ({ box }) => {
    box.write('downloads/a.mp4', 'video');
    box.write('downloads/a.info.json', 'video');
    const place = await staged(box, 'a', { extensions, mayAdopt: async (path) => path.endsWith('.mp4') });
    expect(await namesOf(place)).toEqual(['a.mp4', 'a (2).info.json', 'a.en.vtt']);
  });

  test('is not adopted as a sidecar of a video that is new, also not by a second attempt', async ({ box }) => {
    box.write('downloads/a.en.vtt', 'mine');
    const place = await staged(box, 'a', { extensions: ['mp4', 'en.vtt'], mayAdopt });
    await place();
    expect(await namesOf(place)).toEqual(['a.mp4', 'a (2).en.vtt']);
  });

  test.for(Object.entries(DISKS))(
    'is not adopted when another task has just placed it, with %s',
    async ([, disk], { box }) => {
      faults.before = disk;
      await (await staged(box, 'a', { key: '0000abcd-2' }))();
      expect(await namesOf(await staged(box, 'a', { mayAdopt }))).toEqual(['a (2).mp4']);
    },
  );
});

test('the empty file that the first release reserved a name with is replaced', async ({ box }) => {
  const place = await staged(box, 'a');
  box.write(`downloads/.autodl/${KEY}/w/0.to`, box.write('downloads/a.mp4', ''));
  await place();
  expect([box.files(), String(box.read('a.mp4'))]).toEqual([['a.mp4'], 'video']);
});

describe('a name that the disk refuses', () => {
  const tooLong = refusesNames((name) => Buffer.byteLength(name) > 143, 'ENAMETOOLONG');
  const noEmoji = refusesNames((name) => /[\u{10000}-\u{10ffff}]/u.test(name), 'EINVAL');

  test.for([
    ['too long', tooLong, `${'가'.repeat(60)} [id]`, `${'가'.repeat(35)} [id]`],
    ['a long folder', tooLong, `${'é'.repeat(80)}/a`, `${'é'.repeat(55)}/a`],
    ['emoji', noEmoji, 'Café 🔥/Hot 👩‍🍳 soup [id]', 'Café/Hot soup [id]'],
    ['only emoji', noEmoji, '🔥', '_'],
    ['a final dot', refusesNames((name) => name.endsWith('.'), 'ENOENT'), 'Kettle Inc./a', 'Kettle Inc/a'],
    ['not ASCII', refusesNames((name) => /[^ -~]/.test(name), 'EILSEQ'), 'Café 字 [id]', 'Cafe _ [id]'],
  ])('gives way to a plainer one, with a warning: %s', async ([, disk, stem, expected], { box }) => {
    const place = await staged(box, stem);
    faults.before = disk;
    expect((await place()).warnings).toEqual([expect.stringContaining('refused the usual name')]);
    expect(box.files()).toEqual([`${expected}.mp4`]);
  });

  test('is shortened for the video too when only its subtitle is too long', async ({ box }) => {
    const place = await staged(box, 'x'.repeat(138), { extensions: ['mp4', 'en.vtt'] });
    faults.before = tooLong;
    await place();
    expect(box.files()).toEqual([`${'x'.repeat(110)}.en.vtt`, `${'x'.repeat(110)}.mp4`]);
  });
});

describeMounted('on mounted disks', () => {
  test('a volume of the same disk gets a whole copy', async ({ box }) => {
    bindMount(box, `${box.downloads}/sub`);
    const content = 'video'.repeat(1e6);
    await (await staged(box, 'sub/a', { content }))();
    expect([box.files(), String(box.read('sub/a.mp4')) === content]).toEqual([['sub/a.mp4'], true]);
  });

  test('a folder with no room is named, gets nothing, and takes the file later', async ({ box }) => {
    const small = smallDisk(box, `${box.downloads}/sub`, 1);
    const place = await staged(box, 'sub/a', { content: Buffer.alloc(2 ** 21) });
    await expect(place()).rejects.toThrow(`${box.downloads}/sub: no space for 2.0 MB, with 1.0 MB free`);
    expect(box.files()).toEqual([]);
    await small.remount('size=4m');
    expect((await place()).files).toMatchObject([{ bytes: 2 ** 21 }]);
  });

  test('a file and its new folder take the group that a folder hands down', async ({ box }) => {
    mkdirSync(`${box.downloads}/sub`, { recursive: true });
    chownSync(`${box.downloads}/sub`, 0, 4321);
    chmodSync(`${box.downloads}/sub`, 0o2770);
    await (await staged(box, 'sub/new/a'))();
    expect(['new', 'new/a.mp4'].map((name) => statSync(`${box.downloads}/sub/${name}`).gid)).toEqual([4321, 4321]);
  });
});

test('a file takes the default ACL of its folder', async ({ box, skip }) => {
  // Linux stores an ACL as a version, then a tag, permissions and an id for each entry. Group 4321 may read.
  const script = `
import os, struct, sys
if sys.argv[1] == 'set':
    entries = [(1, 7, -1), (4, 0, -1), (8, 5, 4321), (16, 5, -1), (32, 0, -1)]
    os.setxattr(sys.argv[2], 'system.posix_acl_default', b'\\2\\0\\0\\0' + b''.join(struct.pack('<HHi', *e) for e in entries))
else:
    print(os.getxattr(sys.argv[2], 'system.posix_acl_access').hex())`;
  const aclOf = (name) => execFileSync('python3', ['-c', script, 'get', `${box.downloads}/sub/${name}`]).toString();
  mkdirSync(`${box.downloads}/sub`, { recursive: true });
  skip(spawnSync('python3', ['-c', script, 'set', `${box.downloads}/sub`]).status !== 0, 'this disk has no ACLs');
  box.write('downloads/sub/made-here', '');
  await (await staged(box, 'sub/new/a'))();
  expect([aclOf('new/a.mp4'), box.files()]).toEqual([aclOf('made-here'), ['sub/made-here', 'sub/new/a.mp4']]);
});
