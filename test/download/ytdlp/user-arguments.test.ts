import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, vi } from 'vitest';
import { StallTimer } from '../../../src/download/run/stall-timer.ts';
import { checkUserArguments } from '../../../src/download/ytdlp/check-arguments.ts';
import { UserArguments } from '../../../src/download/ytdlp/user-arguments.ts';
import { closeSharedYtdlp, configIn, test, workerIn } from '../../support/fixtures.js';
import { hls, jpeg, tagged } from '../../support/media.js';

afterAll(closeSharedYtdlp);

test('descriptions, links and every thumbnail are placed beside the video', async ({ box }) => {
  const thumbnails = ['big', 'small'].map((id) => ({ id, url: box.origin.file(`/${id}.jpg`, jpeg()) }));
  const YTDLP_ARGS =
    '--write-description --write-desktop-link --write-url-link --write-all-thumbnails --restrict-filenames';
  await workerIn(box, { YTDLP_ARGS }).fetch(box.origin.video('a', { description: 'Soup', thumbnails }));
  const endings = ['big.jpg', 'description', 'desktop', 'mp4', 'small.jpg', 'url'];
  expect(box.files()).toEqual(endings.map((ending) => `Video_a [a].${ending}`));
  expect(box.read('Video_a [a].desktop').toString()).toContain('Name=Video a\n');
});

test.for([
  '-o %(title)s.%(ext)s -P videos -k --download-archive seen.txt --max-downloads 1 -a list.txt stray',
  '--test --skip-download -s -j -F -f all --download-sections *0-0.2 --download-sections *0.4-0.6',
  '--exec "cp %(filepath.:-4)q.mp4 /copy" --exec "rm {}"',
])('the whole video arrives in spite of %s', async (YTDLP_ARGS, { box }) => {
  await workerIn(box, { YTDLP_ARGS }).fetch(box.origin.video('a'));
  expect(box.files()).toEqual(['Video a [a].mp4']);
  expect(box.read('Video a [a].mp4').equals(tagged('a'))).toBe(true);
});

describe('a filter', () => {
  test.for([
    ['--match-filter view_count>10', /does not pass filter \(view_count>10\)/],
    ['--break-match-filters view_count>10', /break-match-filters/],
    ['--dateafter 20240101 --break-on-reject', /2020-01-01 upload date/],
    ['--max-filesize 1K', /larger than --max-filesize/],
    ['--min-filesize 9M', /smaller than --min-filesize/],
  ])('%s skips the video, with the reason', async ([YTDLP_ARGS, reason], { box }) => {
    const url = box.origin.video('a', { view_count: 1, upload_date: '20200101' });
    const outcome = await workerIn(box, { YTDLP_ARGS }).fetch(url);
    expect(outcome).toMatchObject({ kind: 'skipped', title: 'Video a', reason: expect.stringMatching(reason) });
    expect(box.files()).toEqual([]);
  });

  test('does not hide the formats of a video', async ({ box }) => {
    const { fetch } = workerIn(box, { YTDLP_ARGS: '--reject-title Video' });
    expect(await fetch(box.origin.video('a'), { job: 'formats' })).toMatchObject({ kind: 'formats' });
  });

  test('on size also holds for a stream in fragments', async ({ box }) => {
    const url = box.origin.info('a', { id: 'a', title: 'a', ext: 'mp4', url: box.origin.folder('/hls', hls()) });
    expect(await workerIn(box, { YTDLP_ARGS: '--max-filesize 1K' }).fetch(url)).toMatchObject({ kind: 'skipped' });
  });

  test('that turns entries down in a listing has them listed with the reason', async ({ box }) => {
    const { fetch } = workerIn(box, { YTDLP_ARGS: '--reject-title advert' });
    const entry = (title) => ({ id: title, title, ext: 'mp4', url: box.origin.url(`/${title}.mp4`) });
    const page = (...titles) => box.origin.playlist('page', [], { entries: titles.map(entry) });
    expect(await fetch(page('one', 'advert', 'two'))).toMatchObject({
      entries: [
        { title: 'one', skipReason: undefined },
        { title: 'advert', skipReason: expect.stringContaining('matched reject pattern') },
        { title: 'two', skipReason: undefined },
      ],
    });
    expect(await fetch(page('advert'))).toMatchObject({ kind: 'skipped', title: 'advert' });
  });
});

test.for([
  ['--playlist-end 2', ['a', 'b']],
  ['--playlist-start 3', ['c', 'd']],
  ['-I 1,-1', ['a', 'd']],
])('%s chooses the entries of a collection', async ([YTDLP_ARGS, titles], { box }) => {
  const entries = [...'abcd'].map((title) => ({ _type: 'url', url: box.origin.url(`/${title}`), title }));
  const outcome = await workerIn(box, { YTDLP_ARGS }).fetch(box.origin.playlist('page', [], { entries }));
  expect(outcome.entries.map(({ title }) => title)).toEqual(titles);
});

describe('the check at start', () => {
  const check = (box, text) => checkUserArguments(configIn(box, { YTDLP_ARGS: text }));

  test('refuses an unknown option in the words of yt-dlp', async ({ box }) => {
    await expect(check(box, '--wirte-subs')).rejects.toThrow('no such option: --wirte-subs');
  });

  test('names the harmless options that have no effect, and checks again after a change', async ({ box }) => {
    expect(await check(box, '-U -r 1M --yes-playlist')).toEqual([
      expect.stringMatching(/^-U in YTDLP_ARGS has no effect/),
      expect.stringMatching(/^--yes-playlist in YTDLP_ARGS has no effect/),
    ]);
    await expect(check(box, '-U -r fast --yes-playlist')).rejects.toThrow('invalid rate limit');
  });
});

describe('--exec', () => {
  test('gets the placed file in each spelling, and a title stays text', async ({ box }) => {
    const log = `${box.dir}/seen`;
    const title = `it's "$(echo run)" \`echo run\``;
    const commands = [
      `cat {} > ${log}.mp4`,
      `after_move:printf '%%s\\n' %(filepath)q "%(title)s" '%(title)s' %(title)s %(ext)s %(tags)#q > ${log}`,
      `ls >> ${log}`,
    ];
    const YTDLP_ARGS = commands.map((command) => `--exec '${command.replaceAll("'", `'"'"'`)}'`).join(' ');
    const { files, warnings } = await workerIn(box, { YTDLP_ARGS }).fetch(
      box.origin.video('a', { title, tags: ['a b', title] }),
    );
    const [{ path }] = files;
    expect(readFileSync(log, 'utf8').split('\n')).toEqual([path, title, title, title, 'mp4', 'a b', title, path, '']);
    expect([readFileSync(`${log}.mp4`).equals(tagged('a')), warnings]).toEqual([true, []]);
  });

  test('that fails keeps the file, with a warning', async ({ box }) => {
    const outcome = await workerIn(box, { YTDLP_ARGS: '--exec "echo full >&2; exit 3; :"' }).fetch(
      box.origin.video('a'),
    );
    expect([outcome.warnings, box.files()]).toEqual([
      ['The --exec command exited with code 3: full'],
      ['Video a [a].mp4'],
    ]);
  });
});

describe('--extractor-args', () => {
  test("are merged with autodl's own", ({ box }) => {
    const user = new UserArguments(['--extractor-args', 'YouTube:player-client=tv;skip=dash'], box.dir);
    expect(user.extractorArguments({ youtube: { skip: ['hls'] } })).toEqual([
      '--extractor-args',
      'youtube:player_client=tv;skip=dash,hls',
    ]);
  });

  test('with a token are merged in a private file', ({ box }) => {
    const user = new UserArguments(['--extractor-args', 'youtube:po_token=web+s3cret=='], box.dir);
    const [option, file, ...rest] = user.extractorArguments({ youtube: { skip: ['hls'] } });
    expect([option, rest, user.args]).toEqual(['--config-locations', [], []]);
    expect(readFileSync(file, 'utf8')).toContain('youtube:po_token=web+s3cret==;skip=hls');
  });
});

describe('a wait that yt-dlp announces', () => {
  test('reaches the stall timer', async ({ box, onTestFinished }) => {
    const noteWait = vi.spyOn(StallTimer.prototype, 'noteWait');
    onTestFinished(() => noteWait.mockRestore());
    await workerIn(box, { YTDLP_ARGS: '--sleep-interval 0.25' }).fetch(box.origin.video('a'));
    expect(noteWait.mock.calls).toEqual([[0.25]]);
  });

  test('stays excused when earlier activity is noticed during it', () => {
    let now = 0;
    const timer = new StallTimer(() => now);
    timer.noteWait(100);
    now = 1000;
    timer.noteActivity();
    now = 105_000;
    expect(timer.idleSeconds()).toBe(5);
  });

  test('does not excuse endless retries', () => {
    let now = 0;
    const timer = new StallTimer(() => now);
    for (; now < 4_000_000; now += 10_000) timer.noteWait(10);
    expect(timer.idleSeconds()).toBe(400);
  });
});
