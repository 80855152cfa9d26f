import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { split } from 'shlex';
import { expect, vi } from 'vitest';
import { readYtdlpArguments } from '../../src/config/ytdlp-arguments.ts';
import { optionsSpelled } from '../../src/config/ytdlp-options.ts';
import { test } from '../support/fixtures.js';

const read = (text) => readYtdlpArguments(split(text)).options.map(({ name, values }) => [name, ...values].join(' '));
const warningsOf = (text) => readYtdlpArguments(split(text)).warnings.join('\n');

test.for([
  ['-ciN4', ['--continue', '--ignore-errors', '--concurrent-fragments 4']],
  ['--match-filter=a=b --sub-lang en', ['--match-filters a=b', '--sub-langs en']],
  ['--from-the-future 1 -4', ['--from-the-future 1', '--force-ipv4']],
  ['--prefer-f -4', ['--prefer-f', '--force-ipv4']],
  ['--config-locations /missing.conf --no-config-locations', ['--no-config-locations']],
  ['--exec "a %(filepath.:-4)q" --no-exec --exec b', ['--no-exec', '--exec b']],
  ['--referer -o', ['--referer -o']],
  ['--replace-in-metadata title a b -4', ['--replace-in-metadata title a b', '--force-ipv4']],
  ['--alias slow,-L "-r {0} -N 1" -L 1M', ['--limit-rate 1M', '--concurrent-fragments 1']],
  ['--cookies jar.txt', [`--cookies ${resolve('jar.txt')}`]],
  ['-f "b[format_id!=all][format_note!=\'a,b\']"', ["--format b[format_id!=all][format_note!='a,b']"]],
])('%s is read as yt-dlp reads it', ([text, options]) => {
  expect(read(text)).toEqual(options);
});

test.for([
  ['-o %(title)s.%(ext)s', /-o in YTDLP_ARGS has no effect: .*OUTPUT_TEMPLATE/],
  ['-P/videos', /-P .*: .*DOWNLOAD_DIR/],
  ['--download-arch=seen.txt', /archive import/],
  ['--skip-download -k', /always downloads.*\n.*one media file/],
  ['--max-downloads 1', /MAX_PLAYLIST_VIDEOS/],
  ['-f 137,140', /one media file/],
  ['--download-sections *0-1 --download-sections *2-3', /one media file/],
  ['--exec "rm %(filepath.:-4)q"', /temporary file/],
  ['--alias peek -s --peek', /^-s in /],
  ['--exec "cp %(filepath.:-4)q.mp4 /copy" --exec "rm {}"', /temporary file.*\n.*follows an --exec/],
  ['--limit-rate', /lacks a value/],
  ['https://a.example/video', /^(?!.*example).*at the start .* autodl add/],
])('%s is left out, with a warning that gives the reason', ([text, reason]) => {
  expect(read(text)).toEqual([]);
  expect(warningsOf(text)).toMatch(reason);
});

test.for([
  ['--quiet=yes', '--quiet', /value of --quiet .* takes none/],
  ['--password two words', '--password two', /^(?!.*words).*after --password .* belongs to no option/],
])('%s is read as %s, with a warning', ([text, option, reason]) => {
  expect([read(text), warningsOf(text)]).toEqual([[option], expect.stringMatching(reason)]);
});

test.for([
  ['--proxy', /lacks a value/],
  ['--alias loop --loop --loop', /each other/],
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
  expect(warningsOf(`--config-locations ${box.write('old.conf', '-o x')}`)).toMatch('OUTPUT_TEMPLATE');
});

test.for([
  ['is in UTF-16', Buffer.from('\ufeff--referer café', 'utf16le')],
  ['names its encoding', Buffer.from('# coding: latin-1\n--referer café', 'latin1')],
  ['names itself', '--config-locations a.conf --referer café'],
])('a config file that %s is read as yt-dlp reads it', ([, content], { box }) => {
  expect(read(`--config-locations ${box.write('a.conf', content)}`)).toEqual(['--referer café']);
});

test('the path of a config file may hold a variable', ({ box, onTestFinished }) => {
  box.write('yt-dlp.conf', '-4');
  vi.stubEnv('OPTIONS', box.dir);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(read('--config-locations $OPTIONS')).toEqual(['--force-ipv4']);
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
