import { basename } from 'node:path';
import { expect } from 'vitest';
import { isPermanent } from '../../src/attempt/failure-classes.ts';
import { inspect } from '../support/media.js';
import { test } from '../support/sites/fixtures.js';
import { reply } from '../support/sites/proxy.js';
import { song } from '../support/sites/soundcloud.js';
import { CHANNEL, id, ids, LIST, playlistLink, watch } from '../support/sites/youtube/youtube.js';

const MIX = `RD${id('a')}`;

test.for([
  ['comes back empty', 'network', { responseContext: {} }],
  ['answers 429', 'rate_limited', reply(429)],
  ['answers 403', 'network', reply(403)],
  ['answers 404', 'network', reply(404)],
])('a listing whose second page %s is tried again', async ([, failureClass, answer], { sites }) => {
  sites.youtube.tabs = { videos: ids('v', 40), shorts: ids('s', 2) };
  sites.override = ({ json }) => (json.continuation ? answer : undefined);
  for (const job of ['list', 'download']) {
    const { failure } = await sites.worker().fetch(CHANNEL, { job });
    expect(failure).toEqual({ class: failureClass, message: expect.stringContaining('The listing broke off') });
  }
});

test('a listing whose second page comes at the second try is whole', async ({ sites }) => {
  sites.youtube.playlists[LIST] = ids('p', 120);
  const faults = [{ responseContext: {} }];
  sites.override = ({ json }) => (json.continuation ? faults.pop() : undefined);
  const { entries, post } = await sites.worker().fetch(playlistLink(), { job: 'list' });
  expect([entries.length, post]).toEqual([120, false]);
});

test.for([
  ['beside its video', `${watch('a')}&list=${MIX}`],
  ['on YouTube Music', `https://music.youtube.com/watch?v=${id('a')}&list=RDAMVM${id('a')}`],
  ['as a playlist', playlistLink(MIX)],
  ['through a shortener', 'https://short.example/mix'],
])('a Mix %s cannot be subscribed to', async ([, link], { sites }) => {
  sites.override = ({ host }) =>
    host === 'short.example' ? reply(301, '', { location: `${watch('a')}&list=${MIX}` }) : undefined;
  const { failure } = await sites.worker().fetch(link, { job: 'list' });
  expect([isPermanent(failure), failure.message]).toEqual([true, expect.stringMatching(/Mix is endless/)]);
  expect(sites.requests.filter(({ path }) => path.endsWith('/next'))).toEqual([]);
});

test("a playlist of YouTube Music's own is no Mix", async ({ sites }) => {
  const list = 'RDCLAK5uy_madeup0000000001';
  sites.youtube.playlists[list] = ids('p', 2);
  expect((await sites.worker().fetch(playlistLink(list), { job: 'list' })).entries).toHaveLength(2);
});

test("an album's title reaches the name and the tags of its tracks", async ({ sites, box }) => {
  const { fetch } = sites.worker({ OUTPUT_TEMPLATE: 'music' });
  const [{ url, position }] = (await fetch(song('sets/record'))).entries;
  const { files } = await fetch(url, { position, words: 'mp3' });
  expect(box.files()).toEqual(['Maker/The Record/Track one.mp3']);
  expect(inspect(files[0].path).tags).toMatchObject({ album: 'The Record', album_artist: 'Maker' });
});

test("a video of a nested playlist has that playlist's name, count and index", async ({ sites }) => {
  sites.youtube.tabs = { videos: [], playlists: [LIST] };
  sites.youtube.playlists[LIST] = ids('p', 3);
  const { fetch } = sites.worker({ OUTPUT_TEMPLATE: '%(playlist)s %(playlist_index)s of %(playlist_count)s.%(ext)s' });
  const [playlist] = (await fetch(`${CHANNEL}/playlists`)).entries;
  const [, video] = (await fetch(playlist.url, { position: playlist.position })).entries;
  const { files } = await fetch(video.url, { position: video.position });
  expect(basename(files[0].path)).toBe('List 0001 2 of 3.mp4');
});
