import { expect, test } from 'vitest';
import { isOnLocalDisk, noteFileSystem } from '../../../src/utils/disk/local-folders.ts';

const TYPES = { ext4: 0xef53, nfs: 0x6969, fuse: 0x65735546 };

test('only paths below a folder on a local file system count as local', () => {
  noteFileSystem('/media/.autodl', TYPES.ext4);
  const paths = ['/media/.autodl/1/a.mp4', '/media/.autodl-other/a.mp4', '/media/show/a.mp4'];
  expect(paths.map(isOnLocalDisk)).toEqual([true, false, false]);
});

test.for(['nfs', 'fuse'])('a folder is no longer local once %s is mounted over it', (name) => {
  noteFileSystem('/media/.autodl', TYPES.ext4);
  noteFileSystem('/media/.autodl', TYPES[name]);
  expect(isOnLocalDisk('/media/.autodl/1/a.mp4')).toBe(false);
});
