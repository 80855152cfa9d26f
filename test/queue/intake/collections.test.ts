import { expect } from 'vitest';
import { test } from '../../support/fixtures.js';
import { tagged } from '../../support/media.js';

const reference = (url) => ({ _type: 'url', url });
const videos = (tasks) => tasks.filter(({ kind }) => kind === 'video');

test('a channel with nested tabs shares one cap, drops repeats, and survives pointing at itself', async ({ box }) => {
  const { origin } = box;
  const [a, b, c, d, e] = [...'abcde'].map((id) => origin.video(id));
  const tab = (id, links) => ({
    _type: 'playlist',
    id,
    title: id,
    webpage_url: origin.url(`/${id}`),
    extractor: 'Loopback',
    extractor_key: 'Loopback',
    entries: links.map(reference),
  });
  const linked = origin.playlist('linked', [origin.url('/watch/channel'), c, d, e]);
  const channel = origin.info('channel', {
    _type: 'playlist',
    id: 'channel',
    title: 'Channel',
    entries: [tab('videos', [a, b]), tab('shorts', [a, linked])],
  });
  const { code, stdout } = await box.cli(['get', channel], { MAX_PLAYLIST_VIDEOS: '6' });
  expect([code, box.files().map((name) => name[6])]).toEqual([0, ['a', 'b', 'c', 'd']]);
  expect(stdout).toContain('MAX_PLAYLIST_VIDEOS is 6');
  expect(origin.hits('/api/a')).toHaveLength(1);
});

test('a page with several videos and a feed give a task each, and only what is new the second time', async ({
  box,
}) => {
  const { origin } = box;
  const file = (name) => origin.file(`/media/${name}.mp4`, tagged(name));
  const serve = (names) => [
    origin.file(
      '/post.html',
      `<title>Post</title>${names.map((name) => `<video src="${file(`post-${name}`)}"></video>`).join('')}`,
    ),
    origin.file(
      '/feed.xml',
      `<rss version="2.0"><channel><title>Feed</title>${names.map((name) => `<item><title>Episode ${name}</title><enclosure url="${file(name)}"/></item>`).join('')}</channel></rss>`,
    ),
  ];
  expect(videos(await box.json(['get', ...serve(['b', 'c'])]))).toHaveLength(4);
  await box.cli(['get', ...serve(['a', 'b', 'c'])]);
  const expected = ['a', 'b', 'c', 'post-a', 'post-b', 'post-c'].map((name) => tagged(name).subarray(-20).toString());
  expect(
    box
      .files()
      .map((name) => box.read(name).subarray(-20).toString())
      .sort(),
  ).toEqual(expected.sort());
  expect(box.files().slice(0, 3)).toEqual(['a', 'b', 'c'].map((name) => `Episode ${name} [${name}].mp4`));
});

test('an entry without formats fails alone, and a post with one video costs one extraction', async ({ box }) => {
  const { origin } = box;
  const entry = (id) => ({ id, title: id, url: origin.file(`/media/${id}.mp4`, tagged(id)) });
  const post = origin.info('post', {
    _type: 'playlist',
    id: 'post',
    entries: [entry('a'), { id: 'dead', title: 'dead', formats: [] }, entry('b')],
  });
  const single = origin.info('single', { _type: 'playlist', id: 'single', entries: [entry('c')] });
  const tasks = await box.json(['get', post, single, origin.playlist('empty', [])]);
  expect(
    videos(tasks)
      .map(({ status, error }) => error?.class ?? status)
      .sort(),
  ).toEqual(['completed', 'completed', 'completed', 'no_format', 'no_format']);
  expect([box.files(), origin.hits('/api/single').length]).toEqual([['a [a].mp4', 'b [b].mp4', 'c [c].mp4'], 1]);
});

test('a video inside a playlist is that video, unless --playlist asks for the list', async ({ box }) => {
  const { origin } = box;
  const link = `${origin.video('a', { whole_list: { _type: 'playlist', id: 'L', entries: [origin.url('/watch/a'), origin.video('b')].map(reference) } })}?list=L`;
  await box.cli(['get', link]);
  expect(box.files()).toEqual(['Video a [a].mp4']);
  await box.cli(['get', '--playlist', link]);
  expect(box.files()).toEqual(['Video a [a].mp4', 'Video b [b].mp4']);
});

test('an imported archive stops downloads before and after extraction, and is exported with what came since', async ({
  box,
}) => {
  await box.cli(['archive', 'import', box.write('archive.txt', '\ufeffyoutube aB3dE5gH7jK\r\nloopback a\r\n')]);
  expect(await box.json(['add', 'https://youtu.be/aB3dE5gH7jK'])).toMatchObject({ queued: 0, duplicates: 1 });
  const links = [box.origin.video('a'), box.origin.video('b'), box.origin.file('/direct.mp4', tagged(1))];
  expect((await box.cli(['get', ...links])).code).toBe(0);
  expect(box.origin.hits('/media/a')).toEqual([]);
  expect((await box.cli(['archive', 'export'])).stdout).toBe('loopback a\nloopback b\nyoutube aB3dE5gH7jK\n');
  await box.cli(['get', '--force', links[0]]);
  expect(box.files()).toContain('Video a [a].mp4');
  expect(await box.cli(['archive', 'import', box.write('wrong.txt', links[0])])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Line 1'),
  });
});
