import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { split } from 'shlex';
import { expect } from 'vitest';
import { readYtdlpArguments } from '../../src/config/ytdlp-arguments.ts';
import { optionsSpelled } from '../../src/config/ytdlp-options.ts';
import { test } from '../support/fixtures.js';

const read = (text) => readYtdlpArguments(split(text)).map(({ name, values }) => [name, ...values].join(' '));

test.for([
  ['-ciN4', ['--continue', '--ignore-errors', '--concurrent-fragments 4']],
  ['--match-filter=a=b --sub-lang en', ['--match-filters a=b', '--sub-langs en']],
  ['--from-the-future 1 -4', ['--from-the-future 1', '--force-ipv4']],
  ['--referer -o', ['--referer -o']],
  ['--replace-in-metadata title a b -4', ['--replace-in-metadata title a b', '--force-ipv4']],
  ['--alias slow,-L "-r {0} -N 1" -L 1M', ['--limit-rate 1M', '--concurrent-fragments 1']],
  ['--cookies jar.txt', [`--cookies ${resolve('jar.txt')}`]],
  ['-f "b[format_id!=all][format_note!=\'a,b\']"', ["--format b[format_id!=all][format_note!='a,b']"]],
])('%s is read as yt-dlp reads it', ([text, options]) => {
  expect(read(text)).toEqual(options);
});

test.for([
  ['-o %(title)s.%(ext)s', /-o: .*OUTPUT_TEMPLATE/],
  ['-iP/videos', /-P: .*DOWNLOAD_DIR/],
  ['--download-arch=seen.txt', /archive import/],
  ['--skip-download -k', /place of the download.*\n.*one media file/],
  ['--max-downloads 1', /MAX_PLAYLIST_VIDEOS/],
  ['-f 137,140', /one media file/],
  ['--download-sections *0-1 --download-sections *2-3', /one media file/],
  ['--exec "rm %(filepath.:-4)q"', /temporary file/],
  ['--alias peek -s --peek', /-s: /],
  ['--write', /--write may mean .*--write-link/],
  ['--limit-rate', /lacks a value/],
  ['--quiet=yes', /takes no value/],
  ['--password two words', /^(?!.*words).*after --password belongs to no option/],
  ['--config-locations /missing.conf', /missing.conf cannot be read \(ENOENT\)/],
])('%s is refused with its reason', ([text, reason]) => {
  expect(() => read(text)).toThrow(reason);
});

test('a config file is checked like the rest', ({ box }) => {
  const good = box.write('good.conf', "# Don't hurry\n-r 1M # a limit\n--referer 'http://a/#b'\n--from-the-future 1\n");
  expect(read(`--config-locations ${good}`)).toEqual([
    '--limit-rate 1M',
    '--referer http://a/#b',
    '--from-the-future 1',
  ]);
  expect(() => read(`--config-locations ${box.write('bad.conf', '-o x')}`)).toThrow('OUTPUT_TEMPLATE');
  expect(() => read(`--config-locations ${box.write('loop.conf', '--config-locations loop.conf')}`)).toThrow(
    'each other',
  );
});

test("every option in yt-dlp's help is known, and whether it takes a value", () => {
  const help = execFileSync(process.env.YTDLP_PATH ?? 'yt-dlp', ['--ignore-config', '--help'], { encoding: 'utf8' });
  const listed = [...help.matchAll(/^ {4}(?:-\w, )?(--[\w-]+)( [A-Z[])?/gm)];
  const wrong = listed.filter(
    ([, name, value]) => optionsSpelled(name)[0]?.valueCount > 0 !== !!value || optionsSpelled(name).length !== 1,
  );
  expect(listed.length).toBeGreaterThan(200);
  expect(wrong.map(([, name]) => name)).toEqual([]);
});

test('a refused option ends a command with exit code 2', async ({ box }) => {
  const { code, stderr } = await box.cli(['get', box.origin.video('a')], { YTDLP_ARGS: '--simulate' });
  expect([code, stderr, box.origin.requests]).toEqual([2, expect.stringContaining('--simulate: '), []]);
});
