import { readdirSync, rmSync, statSync, watch } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { deleteItemById } from '../../src/actions/library/items.ts';
import { writeNfoFiles } from '../../src/actions/nfo/write-nfo.ts';
import { publishFiles } from '../../src/download/files/placing/publish.ts';
import { closeSharedYtdlp, coreIn, test } from '../support/fixtures.js';
import { finish } from '../support/items.js';
import { recipientIn } from '../support/library.js';
import { inspect, jpeg, mp4, tagged } from '../support/media.js';
import { queueIn } from '../support/queue.js';
import { until } from '../support/sandbox.js';

afterAll(closeSharedYtdlp);

const COOK = { channel: 'Cook & Co', channel_id: 'c1', upload_date: '20240315' };
const SHOW_FILES = ['fanart.jpg', 'poster.jpg', 'tvshow.nfo'];

const videosIn = (box) => box.files().filter((name) => name.endsWith('.mp4'));

test('a video becomes an episode with NFO files, art, subtitles and tags, and deleting it leaves nothing', async ({
  box,
}) => {
  const { origin } = box;
  const thumbnails = [{ id: 'avatar_uncropped', url: origin.file('/avatar.jpg', jpeg()) }];
  const link = origin.video('a', {
    ...COOK,
    title: 'Salt & <pepper> 🌶\u0007',
    channel_url: origin.playlist('channel', [], { description: 'All about soup', thumbnails }),
    thumbnail: origin.file('/a.jpg', jpeg()),
    subtitles: { 'pt-BR': [{ url: origin.file('/a.vtt', 'WEBVTT\n\n00:00.000 --> 00:01.000\nOlá\n') }] },
  });
  const { core, get } = queueIn(box, { THUMBNAIL_TEMPLATE: 'thumbnails/%(id)s' });
  await get([link, 'template:tv folder:Shows subs:pt-BR']);

  const stem = 'Shows/Cook & Co/Season 2024/s2024e031501 - Salt & ＜pepper＞ 🌶 [a]';
  expect(box.files()).toEqual([
    ...['-thumb.jpg', '.jpg', '.mp4', '.nfo', '.pt.srt'].map((ending) => stem + ending),
    ...SHOW_FILES.map((name) => `Shows/Cook & Co/${name}`),
  ]);
  expect(String(box.read(`${stem}.nfo`))).toMatch(
    /<title>Salt &amp; &lt;pepper&gt; 🌶<\/title>.*<episode>31501<.*<aired>2024-03-15</s,
  );
  expect([String(box.read('Shows/Cook & Co/tvshow.nfo')), origin.hits('/avatar').length]).toEqual([
    expect.stringContaining('All about soup'),
    1,
  ]);
  expect(inspect(`${box.downloads}/${stem}.mp4`).tags).toMatchObject({
    show: 'Cook & Co',
    episode_id: 's2024e31501',
    date: '2024-03-15',
  });
  expect(box.staged()).toEqual(expect.arrayContaining(['.ignore', '.nomedia', '.plexignore']));
  expect(core.tasks.get(1).warnings).toEqual([]);
  await deleteItemById(core, 1);
  expect(readdirSync(box.downloads)).toEqual(['.autodl', '.autodl-trash']);
});

test('an episode that was removed by hand comes back under its number, and owns the sidecars that were left', async ({
  box,
}) => {
  const link = box.origin.video('a', COOK);
  const { core, get } = queueIn(box, { OUTPUT_TEMPLATE: 'tv' });
  await get([link]);
  const before = box.files();
  rmSync(core.items.get(1).files[0].path);
  await get([link]);
  expect([box.files(), core.items.get(2).files.length]).toEqual([before, 4]);
});

test("with restricted names, an episode's title is spelled as in any other name", async ({ box }) => {
  await queueIn(box, { FILE_NAMES: 'restricted' }).get([
    box.origin.video('a', { ...COOK, title: 'Grüße' }),
    'template:tv',
  ]);
  expect(videosIn(box)).toEqual(['Cook & Co/Season 2024/s2024e031501 - Grusse [a].mp4']);
});

/** The staged files of an episode. */
function episodeIn(box) {
  const staged = (source, role, extension) => {
    box.write(`downloads/.autodl/0000abcd-1/${source}`, source);
    return { source, role, name: { stem: 'Show/e1', extension } };
  };
  const files = [
    staged('video', 'media', 'mp4'),
    staged('nfo', 'info', 'nfo'),
    staged('art', 'thumbnail', '-thumb.jpg'),
  ];
  const placing = {
    downloadDir: box.downloads,
    key: '0000abcd-1',
    style: 'unicode',
    signal: new AbortController().signal,
  };
  return () => publishFiles({ kind: 'files', files, warnings: [], isEpisode: true }, placing);
}

test("sidecars appear before the video, under the number that the video's name needs", async ({ box }) => {
  const publish = episodeIn(box);
  box.write('downloads/Show/e1.mp4', 'mine');
  const appeared = new Set();
  box.own(watch(`${box.downloads}/Show`, (_, name) => appeared.add(name)));
  await publish();
  await until(() => appeared.size === 3);
  expect([...appeared]).toEqual(['e1 (2).nfo', 'e1 (2)-thumb.jpg', 'e1 (2).mp4']);
});

test('placing an episode again after a crash changes nothing', async ({ box }) => {
  const publish = episodeIn(box);
  expect((await publish()).files).toEqual((await publish()).files);
  expect(box.files()).toEqual(['Show/e1-thumb.jpg', 'Show/e1.mp4', 'Show/e1.nfo']);
});

test('a video in two playlists that are sent together is in both folders, and is fetched once', async ({ box }) => {
  const { origin } = box;
  const both = origin.video('both');
  const lists = [[origin.playlist('Soups', [both])], [origin.playlist('Winter', [origin.video('b'), both])]];
  const { get } = queueIn(box, { OUTPUT_TEMPLATE: 'by-playlist' });
  await get(...lists);
  await get(...lists, [both]);
  expect(box.files()).toEqual([
    'Soups/01 - Video both [both].mp4',
    'Winter/01 - Video b [b].mp4',
    'Winter/02 - Video both [both].mp4',
  ]);
  expect([origin.hits('/media/both').length, statSync(`${box.downloads}/${box.files()[0]}`).nlink > 1]).toEqual([
    1,
    true,
  ]);
});

test('a link that is sent again for another folder or for the tv preset is not fetched again', async ({ box }) => {
  const link = box.origin.video('a', COOK);
  const { core, get } = queueIn(box);
  await get([link]);
  await get([link, 'folder:Best name:Soup'], [link, 'template:tv'], [link, 'template:flat']);
  expect(videosIn(box)).toEqual([
    'Best/Soup [a].mp4',
    'Cook & Co/Season 2024/s2024e031501 - Video a [a].mp4',
    'Video a [a].mp4',
  ]);
  expect([box.origin.hits('/media/').length, core.tasks.get(4).duplicateOf]).toEqual([1, 1]);
  expect(box.read('Video a [a].mp4').equals(tagged('a'))).toBe(true);
});

test('a file that has been changed is not copied', async ({ box }) => {
  const link = box.origin.video('a');
  const { get } = queueIn(box);
  await get([link]);
  box.write('downloads/Video a [a].mp4', mp4({ seconds: 10 }));
  await get([link, 'folder:Best']);
  expect(box.read('Best/Video a [a].mp4').equals(tagged('a'))).toBe(true);
});

test('nfo writes what is missing beside earlier downloads, and replaces nothing', async ({ box }) => {
  const core = coreIn(box);
  const download = (name, uploader) =>
    finish(core, `https://a.example/${name}`, [box.write(`downloads/${name}.mp4`, mp4())], {
      details: { uploader, uploadDate: '2024-03-15' },
    });
  const [, second, gone] = [download('Cook/a', 'Cook'), download('b', 'Baker'), download('c', 'Baker')];
  rmSync(`${box.downloads}/c.mp4`);
  box.write('downloads/Cook/a.nfo', 'mine');
  const run = () => writeNfoFiles(core, [], new AbortController().signal);
  expect((await run()).skipped).toMatchObject([{ id: gone }]);
  expect([String(box.read('Cook/a.nfo')), String(box.read('b.nfo'))]).toEqual([
    'mine',
    expect.stringContaining('<episode>31501<'),
  ]);
  expect((await run()).written).toEqual([]);
  await deleteItemById(core, second);
  expect(box.files()).toEqual(['a-thumb.jpg', 'a.jpg', 'a.mp4', 'a.nfo', ...SHOW_FILES].map((name) => `Cook/${name}`));
});

test('in a fleet with one disk, a subscription fills a show, keeps to its limit, and tells Jellyfin', async ({
  box,
}) => {
  const { origin } = box;
  const jellyfin = await recipientIn(box);
  const env = { REDIS_URL: (await box.redis()).url, JELLYFIN_URL: jellyfin.url, SEND_FILES: 'never' };
  const links = [origin.video('a', COOK)];
  const channel = origin.playlist('c1', links);
  box.start(['run', '--role', 'worker'], { ...env, WORKER_NAME: 'far', DATA_DIR: 'far' });
  await box.bot(env, ['run', '--role', 'management']);
  await box.cli(['subscribe', channel, '--template', 'tv', '--latest', '1', '--keep', '1', '--every', '2s'], env);
  await box.reaches('completed');
  links.unshift(origin.video('b', { ...COOK, upload_date: '20250102' }));
  const updates = () => jellyfin.requests.flatMap(({ body }) => body.Updates.map(({ UpdateType }) => UpdateType));
  await until(() => updates().length === 3);
  expect([updates(), videosIn(box)]).toEqual([
    ['Created', 'Created', 'Deleted'],
    ['Cook & Co/Season 2025/s2025e010201 - Video b [b].mp4'],
  ]);
});
