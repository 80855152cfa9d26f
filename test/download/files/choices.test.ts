import { mkdirSync, symlinkSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { applyNamingChoices } from '../../../src/download/files/naming/choices.ts';
import { buildName } from '../../../src/download/files/naming/names.ts';
import { PRESETS } from '../../../src/links/template.ts';
import { closeSharedYtdlp, test, workerIn } from '../../support/fixtures.js';
import { jpeg } from '../../support/media.js';

afterAll(closeSharedYtdlp);

function stemFor(mode, media = PRESETS.flat, fileNames = 'unicode') {
  const { templates } = applyNamingChoices({ mode, options: { templates: { media }, fileNames } }).options;
  return buildName(templates.media, ({ key }) => key.split(/[,|]/)[0].toUpperCase(), 'mp4', fileNames).stem;
}

test.for([
  [{}, 'TITLE [ID]'],
  [{ folder: 'Talks/2024' }, 'Talks/2024/TITLE [ID]'],
  [{ folder: '100% %(id)s' }, '100% %(id)s/TITLE [ID]'],
  [{ template: 'by-uploader', folder: 'a' }, 'a/UPLOADER/TITLE [ID]'],
  [{ name: 'AC/DC: 50% %(id)s $&' }, 'AC⧸DC： 50% %(id)s $& [ID]'],
  [{ name: 'Song', template: 'music' }, 'ARTIST/ALBUM/Song'],
  [{ name: 'Keynote', template: '%(title).3s-%(id)s.%(ext)s' }, 'Key-ID'],
  [{ name: 'Keynote', template: '%(uploader)s/%(id|a/b)s.%(ext)s' }, 'UPLOADER/Keynote'],
  [{ name: '字'.repeat(200) }, `${'字'.repeat(66)} [ID]`],
  [{ folder: '../../etc' }, 'etc/TITLE [ID]'],
  [{ folder: '/.autodl' }, 'autodl/TITLE [ID]'],
  [{ template: '/../%(id)s' }, 'ID'],
  [{ name: '..', template: '%(title)s/%(id)s' }, 'ID'],
])('%j gives %s', ([mode, expected]) => {
  expect(stemFor(mode)).toBe(expected);
});

test('a chosen folder and name follow FILE_NAMES', () => {
  expect(stemFor({ folder: 'Café', name: 'Süß?' }, PRESETS.flat, 'restricted')).toBe('Cafe/Su__ [ID]');
});

test.for([
  ['folder:out/new', 'failed'],
  ['template:out/%(title)s.%(ext)s', 'failed'],
  ['folder:within', 'files'],
])('%s, where that is a symbolic link, gives %s', async ([words, kind], { box }) => {
  mkdirSync(`${box.downloads}/real`, { recursive: true });
  symlinkSync(box.dir, `${box.downloads}/out`);
  symlinkSync('real', `${box.downloads}/within`);
  const outcome = await workerIn(box).fetch(box.origin.video('a'), { words });
  expect([outcome.kind, box.origin.requests.length > 0]).toEqual([kind, kind === 'files']);
});

test('chapters and sidecars follow the folder, the template and the name', async ({ box }) => {
  const url = box.origin.video('a', {
    uploader: 'Chef',
    duration: 3,
    chapters: [
      { title: 'One', start_time: 0, end_time: 1 },
      { title: 'Two', start_time: 1, end_time: 3 },
    ],
    thumbnail: box.origin.file('/t.jpg', jpeg()),
  });
  const { fetch } = workerIn(box, { THUMBNAIL_TEMPLATE: 'art/%(title)s.%(ext)s', WRITE_INFO_JSON: 'true' });
  const mode = { folder: 'Food', template: 'by-uploader', name: 'Soup', chapters: true };
  expect(await fetch(url, { mode })).toMatchObject({ title: 'Soup' });
  expect(box.files()).toEqual([
    'Food/Chef/Soup [a] - 01 One.mp4',
    'Food/Chef/Soup [a] - 02 Two.mp4',
    'Food/Chef/Soup [a].info.json',
    'Food/Chef/Soup [a].mp4',
    'Food/art/Soup.jpg',
  ]);
});
