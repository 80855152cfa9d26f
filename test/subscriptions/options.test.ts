import { describe, expect } from 'vitest';
import { editSubscription } from '../../src/actions/subscriptions.ts';
import { reasonToSkip } from '../../src/attempt/filters.ts';
import { splitWords } from '../../src/links/quoting.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { PRIORITY } from '../../src/queue/tasks/task.ts';
import { reviewEntries } from '../../src/subscriptions/entries/review.ts';
import { applyChanges, changesSchema, DEFAULT_OPTIONS } from '../../src/subscriptions/options/options.ts';
import { optionWords, readChanges } from '../../src/subscriptions/options/words.ts';
import { subscriptionJson } from '../../src/views/subscriptions.ts';
import { test } from '../support/fixtures.js';
import { CHANNEL, DAY, downloaded, Following, NOW, video, videos } from './support/following.js';

const read = (text, mode?) => readChanges(splitWords(text), mode);
const daysOld = (title, days) => video(title, { publishedAt: NOW - days * DAY });

/** Answers as the executor does once it has extracted these facts. */
const extracting = (factsOf) => (task, attempt) => {
  const facts = factsOf(task);
  const reason = attempt.filters && reasonToSkip(attempt.filters, facts);
  return reason ? { kind: 'skipped', reason, facts } : downloaded(task);
};

describe('words', () => {
  test.for([
    ['no-shorts NoLive', { shorts: false, live: false }],
    ['min-duration:5m maxduration:1h30m', { minDuration: 300, maxDuration: 5400 }],
    ['min-duration:1:30', { minDuration: 90 }],
    [
      'match:“full episode, Q&A” reject:trailer,teaser',
      { match: ['full episode', 'Q&A'], reject: ['trailer', 'teaser'] },
    ],
    ['--keep 10 —keep-days=30 delay 1d, every: 6h', { keep: 10, keepDays: 30, delay: DAY, every: 21_600 }],
    ['audio only please', { mode: { audio: 'mp3' } }],
    ['720 keep 3 with German subtitles', { keep: 3, mode: { quality: 720, subs: ['de'] } }],
    ['no shorts, folder:"My Talks" in 4K', { shorts: false, mode: { folder: 'My Talks', quality: 2160 } }],
    ['--subs de --audio m4a', { mode: { subs: ['de'], audio: 'm4a' } }],
    ['keep:off no-match delay:0', { keep: null, match: [], delay: null }],
    [
      'since:2025-01-01 latest:3 720p folder:Talks',
      { since: '2025-01-01', latest: 3, mode: { quality: 720, folder: 'Talks' } },
    ],
  ])('%s', ([text, changes]) => {
    expect(read(text)).toEqual(changes);
  });

  test('a mode word changes only its own part of the mode', () => {
    expect(read('720p no-subs', 'audio:mp3 subs:en folder:Talks').mode).toEqual({ quality: 720, folder: 'Talks' });
  });

  test('everyday words take an option away', () => {
    expect(read('no subtitles please', '720p subs:en').mode).toEqual({ quality: 720 });
  });

  test('the words of any choices read back as those choices', () => {
    const all =
      'no-shorts no-live backlog min-duration:1m30s max-duration:2h match:"a b,c" reject:"\\"x\\"" since:2025-01-31 latest:3 keep:9 keep-days:7 delay:1d12h every:6h';
    expect(optionWords(applyChanges(DEFAULT_OPTIONS, read(all)))).toBe(all);
  });

  test.for([
    ['shrots', /'shrots' is no option/],
    ['folder:Talks audo', /'audo' is no option/],
    ['folder:Talks kep:3', /'kep:3' is no option/],
    ['folder:Talks no-shrots', /'no-shrots' is no option/],
    ['720p flac', /'flac' is no option/],
    ['no audio', /'no audio' is no option/],
    ['force', /'force' is no option/],
    ['keep', /keep needs a value/],
    ['keep:0', /keep must be a whole number from 1/],
    ['keep:-1', /keep must be a whole number/],
    ['delay:5', /delay is a time such as/],
    ['every:9999d', /every must be a time from 1s to 365d/],
    ['since:2025-02-30', /since must be a date/],
    ['min-duration:2h max-duration:5m', /No video can last at least 2h and at most 5m/],
    ['folder:../up', /must be below DOWNLOAD_DIR/],
  ])('%s is refused', ([text, message]) => {
    expect(() => applyChanges(DEFAULT_OPTIONS, read(text))).toThrow(message);
  });
});

describe('filters', () => {
  test('each filter turns entries down on the listing, and says why', async ({ box }) => {
    const following = new Following(box, [
      video('Talk: short', { isShort: true }),
      video('Talk: stream', { isLive: true }),
      video('Talk: brief', { duration: 299 }),
      video('Talk: endless', { duration: 7260 }),
      video('Talk: TRAILER'),
      video('Cooking'),
      video('STRASSENFEST', { duration: 300 }),
      video('talk of unknown length'),
    ]);
    await following.subscribe(
      'backlog no-shorts no-live min-duration:5m max-duration:2h match:talk,straße reject:trailer',
    );
    expect(following.pending()).toEqual(['STRASSENFEST', 'talk of unknown length']);
    expect(await following.skipped()).toEqual({
      'Talk: short': 'It is a short.',
      'Talk: stream': 'It is a live stream.',
      'Talk: brief': 'It lasts 4m59s, less than 5m.',
      'Talk: endless': 'It lasts 2h1m, more than 2h.',
      'Talk: TRAILER': 'Its title has "trailer".',
      Cooking: 'Its title lacks "talk" or "straße".',
    });
  });

  test('widening a filter brings back the new entries that it skipped, and no backlog', async ({ box }) => {
    const following = new Following(box, [video('old', { isShort: true })]);
    await following.subscribe('no-shorts');
    following.entries.unshift(video('new', { isShort: true }));
    expect(await following.check()).toMatchObject({ queued: 0, skipped: 2 });
    expect(await following.edit('shorts')).toMatchObject({ queued: 1, backlog: 1 });
    expect(following.pending()).toEqual(['new']);
  });

  test('an entry that was skipped after extraction returns only when the filter would pass it', async ({ box }) => {
    const following = new Following(box, [video('clip')]);
    await following.subscribe('backlog min-duration:5m');
    following.run(extracting(() => ({ duration: 60 })));
    following.core.tasks.removeFinished([1]);
    await following.check();
    await following.edit('min-duration:2m');
    expect([following.pending(), await following.skipped()]).toEqual([[], { clip: 'It lasts 1m, less than 2m.' }]);
    await following.edit('min-duration:30s');
    expect(following.pending()).toEqual(['clip']);
  });

  test('a link that somebody also sent is not filtered', async ({ box }) => {
    const following = new Following(box, [video('clip')]);
    await following.subscribe('backlog min-duration:5m');
    enqueue(following.core, [video('clip')], { mode: {}, priority: PRIORITY.list });
    await following.edit('reject:clip');
    following.run(extracting(() => ({ duration: 60 })));
    expect(box.tasks()).toMatchObject([{ status: 'completed', kind: 'video' }]);
  });

  test("one subscription's filter does not cost another the entry", async ({ box }) => {
    const following = new Following(box, [video('clip')]);
    await following.subscribe('backlog min-duration:5m');
    await following.subscribe('backlog', 'https://a.example/playlist');
    for (let round = 0; round < 2; round++) {
      following.run(extracting(() => ({ duration: 60 })));
      await following.check({}, 2);
    }
    expect(box.tasks().filter(({ kind }) => kind === 'video')).toMatchObject([{ status: 'completed' }]);
  });
});

describe('the backlog', () => {
  test('one that is larger than the cap keeps coming as its tasks end, behind new entries', async ({ box }) => {
    const following = new Following(box, videos('v', 7), { MAX_PLAYLIST_VIDEOS: '3' });
    expect(await following.subscribe('backlog')).toMatchObject({ queued: 3, waiting: 4 });
    following.run();
    expect(following.core.subscriptions.get(1).reviewAt).toBe(0);
    await reviewEntries(following.core, 1);
    expect(following.run()).toEqual(['v3', 'v4', 'v5']);
    following.entries.push(video('new'));
    await following.check();
    expect(following.pending()).toEqual(['new', 'v6']);
  });

  test('latest takes the newest that pass the filters, wherever they are listed', async ({ box }) => {
    const following = new Following(box, [daysOld('d', 9), daysOld('c', 5), daysOld('trailer', 2), daysOld('a', 1)]);
    expect(await following.subscribe('latest:2 reject:trailer')).toMatchObject({ backlog: 1, skipped: 1 });
    expect(following.pending()).toEqual(['c', 'a']);
  });

  test('latest takes the end of an undated YouTube playlist', async ({ box }) => {
    const following = new Following(box, videos('v', 4));
    await following.subscribe('latest:1', 'https://www.youtube.com/playlist?list=PLabc');
    expect(following.pending()).toEqual(['v3']);
  });

  test('since bounds the backlog, and not an old video that is added later', async ({ box }) => {
    const following = new Following(box, [daysOld('recent', 14), daysOld('early', 15)]);
    await following.subscribe('since:2025-06-01');
    following.entries.push(daysOld('added', 900));
    await following.check();
    expect(following.pending()).toEqual(['recent', 'added']);
  });

  test('since extracts an undated tab only until it has passed the date', async ({ box }) => {
    const following = new Following(box, videos('', 200, 'Shorts'));
    await following.subscribe('since:2025-06-01', CHANNEL);
    const byAge = extracting(({ title }) => ({ publishedAt: NOW - Number(title) * 0.5 * DAY }));
    while (following.run(byAge).length > 0) await reviewEntries(following.core, 1);
    const kinds = box.tasks().map(({ kind }) => kind);
    expect([kinds.filter((kind) => kind === 'video').length, kinds.length]).toEqual([29, 50]);
  });

  test.for([
    ['keep:2', { c: 'Only the newest 2 items would be kept.' }],
    ['keep-days:30', { c: 'It is older than the 30 days for which items are kept.' }],
  ])('%s fetches nothing that retention would delete at once', async ([limit, skipped], { box }) => {
    const following = new Following(box, [daysOld('a', 1), daysOld('b', 29), daysOld('c', 31)]);
    await following.subscribe(`backlog ${limit}`);
    expect([following.pending(), await following.skipped()]).toEqual([['a', 'b'], skipped]);
  });

  test('a wider filter brings back only what would be kept', async ({ box }) => {
    const following = new Following(box, []);
    await following.subscribe('match:talk keep:2');
    for (const title of ['a', 'b', 'c', 'd']) {
      following.core.time.now += DAY;
      following.entries.unshift(video(title));
      await following.check();
    }
    await following.edit('match:off');
    expect(following.pending()).toEqual(['c', 'd']);
  });

  test('a feed that begins to list its archive does not displace the episodes that are kept', async ({ box }) => {
    const episode = (days) => {
      const { url, title, facts } = daysOld(`e${days}`, days);
      return { url, title, facts, position: { feedItem: { url, title, ...facts } } };
    };
    const following = new Following(box, [2, 3].map(episode));
    await following.subscribe('backlog keep:3');
    following.run();
    following.entries = [2, 3, 100, 200, 300].map(episode);
    await following.check();
    expect(following.pending()).toEqual(['e100']);
  });

  test('entries that are still delayed do not use up `keep`', async ({ box }) => {
    const following = new Following(box, [daysOld('a', 1), daysOld('b', 2), daysOld('c', 8), daysOld('d', 9)]);
    await following.subscribe('backlog keep:1 delay:7d');
    expect(following.pending()).toEqual(['c']);
  });

  test('asking for the backlog again brings back what was cancelled and cleared', async ({ box }) => {
    const following = new Following(box, videos('v', 2));
    await following.subscribe('backlog');
    following.core.tasks.removePending([1, 2]);
    expect(await following.check()).toMatchObject({ queued: 0 });
    expect(await following.check({ backlog: true })).toMatchObject({ queued: 2 });
  });

  test('a narrower choice takes unstarted tasks back, and a wider one queues them again', async ({ box }) => {
    const following = new Following(box, videos('v', 4));
    await following.subscribe('backlog');
    await following.edit('keep:1');
    expect(following.pending()).toEqual(['v0']);
    await following.edit('keep:3');
    expect(following.pending()).toEqual(['v0', 'v1', 'v2']);
  });

  test('what was downloaded and deleted does not return, whatever is changed', async ({ box }) => {
    const following = new Following(box, videos('v', 2));
    await following.subscribe('backlog');
    following.run();
    for (const id of [1, 2]) following.core.items.remove(id);
    following.core.tasks.removeFinished([1, 2]);
    await following.edit('audio keep:100');
    await following.check({ backlog: true });
    expect(following.pending()).toEqual([]);
  });
});

describe('edits', () => {
  test('a delay holds a new entry back, and needs no further listing', async ({ box }) => {
    const following = new Following(box, []);
    await following.subscribe('delay:1d');
    following.entries = [video('new')];
    expect(await following.check()).toMatchObject({ queued: 0, waiting: 1, subscription: { reviewAt: NOW + DAY } });
    following.core.time.now += DAY;
    expect(await reviewEntries(following.core, 1)).toMatchObject({ queued: 1, subscription: { reviewAt: null } });
  });

  test('a new interval counts from the last check', async ({ box }) => {
    const following = new Following(box, []);
    await following.subscribe();
    expect((await following.edit('every:6h')).subscription.nextCheckAt).toBe(NOW + 6 * 3600);
  });

  test('a paused subscription queues nothing', async ({ box }) => {
    const following = new Following(box, videos('v', 2));
    await following.subscribe();
    following.core.subscriptions.update(1, { paused: true });
    expect(await following.edit('backlog')).toMatchObject({ queued: 0, waiting: 2 });
  });

  test('the choices of the JSON view can be sent back unchanged', async ({ box }) => {
    const following = new Following(box, []);
    const { subscription } = await following.subscribe('audio folder:Talks latest:3 match:a,b');
    const sent = changesSchema.parse(JSON.parse(JSON.stringify(subscriptionJson(subscription).choices)));
    const { mode, choices } = (await editSubscription(following.core, 1, sent)).subscription;
    expect({ mode, choices }).toEqual({ mode: subscription.mode, choices: subscription.choices });
  });

  test('a mode that is bad, or that another subscription of the link has, changes nothing', async ({ box }) => {
    const following = new Following(box, []);
    await following.subscribe();
    await following.subscribe('audio');
    await expect(following.edit('audio keep:3')).rejects.toThrow(/Subscription 2 follows/);
    await expect(editSubscription(following.core, 1, { mode: { folder: '../up' } })).rejects.toThrow(
      /below DOWNLOAD_DIR/,
    );
    expect(following.core.subscriptions.get(1)).toMatchObject({ mode: '', choices: DEFAULT_OPTIONS });
  });
});
