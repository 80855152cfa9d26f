import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findLinks } from '../../src/links/find.ts';
import { pasteSeam, readMessage } from '../../src/links/message.ts';
import { modeFromWords, modeWords } from '../../src/links/mode.ts';

const urls = (text) => [...findLinks(text)].flatMap((finding) => finding.url ?? []);
const A = 'https://media.example/a.mp4';
const B = 'https://media.example/play?id=2&lang=en';
const Y = 'https://youtu.be/aB3dE5gH7j_';

test.each([
  [`see ${A}, and ${B}.`, [A, B]],
  [`${A},${B};${A}|${B}`, [A, B, A, B]],
  [`${A}${B}`, [A, B]],
  [`見て${A}。次は${B}！`, [A, B]],
  [`「${A}」（${B}）`, [A, B]],
  [`${A}（説明）`, [A]],
  [`«${A}» „${B}“ ‘${A}’ '${B}'`, [A, B, A, B]],
  [`${B}؟ ${B}। ${B}… ${B}👍`, [B, B, B, B]],
  [`${Y}を見て`, [Y]],
  [`**${B}** _${B}_ \`${A}\` _${Y}_`, [B, B, A, Y]],
  [`(${B}) [${B}] <${B}> {${B}}`, [B, B, B, B]],
  [`[${A}](${B}) ![cover](https://media.example/c.jpg)`, [B]],
  [`\u200e${A.replace('a.mp4', 'a\u200b.mp4')}\u2069\u00a0${B}\ufeff`, [A, B]],
  [`${A},My title`, [A]],
  [
    'youtu.be/aB3dE5gH7jK, www.tiktok.com/@a/video/7 (bsky.app/profile/a/post/b)',
    ['https://youtu.be/aB3dE5gH7jK', 'https://www.tiktok.com/@a/video/7', 'https://bsky.app/profile/a/post/b'],
  ],
  ['notes.zip clip.mov run.sh me@youtube.com youtube.com and/or 1.2/3', []],
])('%s', (text, expected) => {
  expect(urls(text)).toEqual(expected);
});

test.each([
  'https://media.example/talk_(part_3)',
  'https://media.example/v?a[]=1&b[x]=2',
  'https://media.example/i/,360,720,.mp4.csmil/master.m3u8',
  "https://media.example/it's.mp4",
  'https://media.example/v?sig=a~b-c_&e=1..2==',
  'https://media.example/видео/【公式】曲.mp4',
  'https://web.archive.example/2020/https://media.example/a.mp4',
  'https://media.example/go?to=https://other.example/a',
  'http://user:pass@my_nas:8080/a.mp4',
  'http://[::1]:8080/a.mp4',
  'HTTPS://MEDIA.example/A',
])('%s stays whole', (link) => {
  expect(urls(`(see ${link}).`)).toEqual([link]);
});

test.each([
  'ftp://a.example/a',
  'file:///etc/passwd',
  'htp://a.example/a',
  'https:/a.example/a',
  'http//a.example',
  'https://',
  'http://a.example:99999/',
  'magnet:?xt=1',
  'www.unknown.com/v',
  'youtube.com.evil.com/watch',
  'https://a.example/wat…ch',
  `https://a.example/${'a'.repeat(9000)}`,
])('%.40s is reported as invalid', (text) => {
  expect([...findLinks(text)]).toEqual([{ text: expect.any(String), reason: expect.any(String) }]);
});

describe('messages', () => {
  test('a hidden link counts, and its label does not', () => {
    const text = `🎬 ${A} and ${B}`;
    expect(readMessage(text, [{ offset: 3, length: A.length, url: Y }]).findings).toEqual([{ url: Y }, { url: B }]);
  });

  test.each([
    [`${A} 720p`, '720p'],
    [`Audio ${A}`, 'audio:mp3'],
    [`${A} subs:EN,de 1:20-2:05 4K`, '2160p subs:de,en 1:20-2:05'],
    [`${A}\n${B}\nopus sponsorblock chapters`, 'audio:opus sponsorblock chapters'],
    [`${A} has great audio`, ''],
    [`${A} 2019-2020`, ''],
    [`${A} constructor`, ''],
  ])('%s has the mode "%s"', (text, words) => {
    expect(modeWords(readMessage(text).mode)).toBe(words);
    expect(modeWords(modeFromWords(words))).toBe(words);
  });

  test.each(['2:05-1:20', '1:70-3:00', 'subs:--exec', 'audio:flac'])('%s is refused, not ignored', (word) => {
    expect(() => readMessage(`${A} ${word}`)).toThrow(word.replace(/^[a-z]+:/, ''));
  });

  test('a paste that was cut inside a link is joined again', () => {
    const paste = `${B}\n`.repeat(200);
    const [first, second] = [paste.slice(0, 4096), paste.slice(4096)];
    expect(urls(first + pasteSeam(first, second) + second)).toEqual(Array(200).fill(B));
    expect(pasteSeam(first, `Another title ${B}`)).toBe('\n');
  });
});

describe('properties', () => {
  const link = fc
    .tuple(fc.domain(), fc.stringMatching(/^[\w./%=&?~+-]{0,30}[a-z\d]$/))
    .map(([host, path]) => `https://${host}/${path}`)
    .filter((url) => URL.canParse(url) && !/\.\d+\//.test(url));
  const frame = fc.constantFrom(
    ['', ''],
    ['(', ').'],
    ['<', '>'],
    ['"', '",'],
    ['「', '」。'],
    ['[a](', ')'],
    ['\u202a', '\u202c!'],
    ['1. title - ', '?'],
  );

  test('links come back as they went in, whatever stands around them', () => {
    const property = fc.property(
      fc.array(fc.tuple(link, frame), { maxLength: 6 }),
      fc.constantFrom(' ', '\n', '\t', '\u3000'),
      (items, space) => {
        expect(urls(items.map(([url, [before, after]]) => before + url + after).join(space))).toEqual(
          items.map(([url]) => url),
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('any text gives only http and https links that parse', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.constantFrom('http://', 'https://', 'a.b', 'youtu.be/', '(', ']', '\\', ':', '/'),
    );
    const property = fc.property(fc.array(piece, { maxLength: 20 }), (pieces) =>
      urls(pieces.join('')).every((url) => /^https?:$/.test(new URL(url).protocol)),
    );
    fc.assert(property, { seed: 2, numRuns: 1000 });
  });
});
