import { describe, expect, test } from 'vitest';
import { readMessage, readModeWords } from '../../src/links/message.ts';
import { modeWords } from '../../src/links/mode.ts';

/** Each <link> becomes a link of its own. */
function read(text, isCaptionOfList = false) {
  let number = 0;
  const message = text.replaceAll('<link>', () => `https://media.example/v${number++}`);
  return readMessage(message, [], isCaptionOfList);
}
const offers = ({ ignored }) => ignored.map(({ text, mode }) => [text, modeWords(mode)]);

test.each([
  ['<link> 720', '720p'],
  ['<link> 720 P.', '720p'],
  ['<link> ７２０ｐ', '720p'],
  ['<link> 720p max', '720p'],
  ['<link> Full HD', '1080p'],
  ['<link> please in audio', 'audio:mp3'],
  ['<link>   Audio   Only!!', 'audio:mp3'],
  ['audio,<link>', 'audio:mp3'],
  ['<link> m4a audio only', 'audio:m4a'],
  ['<link> best audio', 'audio:best'],
  ['<link> только аудио пожалуйста', 'audio:mp3'],
  ['<link> mp3 for my mom', 'audio:mp3'],
  ['<link> this is for the car as mp3 please', 'audio:mp3'],
  ['Can you send me just the audio of this video? <link>', 'audio:mp3'],
  ['/audio@some_bot <link>', 'audio:mp3'],
  ['<link> would you mind getting the audio', 'audio:mp3'],
  ['<link> mp3 320, thank you very much', 'audio:mp3'],
  ['<link> 4k hdr w/ subs', '2160p subs:en'],
  ['<link> start 1:20 end 2:05', '1:20-2:05'],
  ['<link> --audio', 'audio:mp3'],
  ['<link> 0:01 - 0:02', '0:01-0:02'],
  ['<link> 1m20s to 2m5s', '1:20-2:05'],
  ['<link> first 30 seconds', '0:00-0:30'],
  ['<link> 1:20- audio', 'audio:mp3 1:20-'],
  ['<link> from 1:20 to the end', '1:20-'],
  ['<link> subs:pt_BR', 'subs:pt-BR'],
  ['<link> subs: en, de', 'subs:de,en'],
  ['hey, could you download this in 1080p with German subtitles, thanks! <link>', '1080p subs:de'],
  ['<link> whole playlist, skip sponsors', 'sponsorblock playlist'],
  ['<link> video with audio, no subs', ''],
  ['Check out this video! <link> audio', 'audio:mp3'],
  ['Check out this playlist <link>', ''],
  ['Soup in ten minutes <link> via @YouTube audio', 'audio:mp3'],
  ['Watch "Soup" on YouTube\n<link>\nmp3', 'audio:mp3'],
  ['Soup\n<link>\nfolder: Talks', 'folder:Talks'],
  ['<link> Folder:Talks name:"My title" partial', 'partial folder:Talks name:"My title"'],
  ['<link> name:“My title” folder:‘Bob’s talks’', 'folder:"Bob’s talks" name:"My title"'],
  ['<link> name:Wedding video in 720p please', '720p name:"Wedding video"'],
  ['<link> template:%(artist,uploader)s/%(title)s.%(ext)s', 'template:"%(artist,uploader)s/%(title)s.%(ext)s"'],
])('%j is obeyed as "%s"', (text, words) => {
  const reading = read(text);
  expect(modeWords(reading.mode)).toBe(words);
  expect(reading.findings).toEqual([{ url: 'https://media.example/v0' }]);
  expect(reading.ignored).toEqual([]);
});

test.each([
  ['Soup (Official Audio) <link>', '', [['Audio', 'audio:mp3']]],
  ['Song - Audio Only <link>', '', [['Audio Only', 'audio:mp3']]],
  ['Nature | 4K <link> subs', 'subs:en', [['4K', '2160p subs:en']]],
  ['<link> has great audio', '', [['audio', 'audio:mp3']]],
  ['<link> no audio', '', [['no audio', '']]],
  ['<link> 720p as mkv', '720p', [['mkv', '720p']]],
  ['<link> smaller please', '', [['smaller', '480p']]],
  ['<link> auido', '', [['auido', 'audio:mp3']]],
  ['<link> 10-20', '', [['10-20', '0:10-0:20']]],
  ['<link> audio 720p', 'audio:mp3', [['720p', '720p']]],
  ['A film\nName: The Thing\n<link>', '', [['Name: The Thing', 'name:"The Thing"']]],
])('in %j a possible option is offered, not obeyed', (text, words, expected) => {
  const reading = read(text);
  expect(modeWords(reading.mode)).toBe(words);
  expect(offers(reading)).toEqual(expected);
});

test.each([
  'Air Force One, the best video <link>',
  'Final 3:1 - 2:0 highlights <link>',
  'A talk\n<link>\n0:00 - Intro\n1:20 - Questions',
  'A film\nAudio:English\n<link>',
  'Night drive (no music) <link>',
])('%j asks for nothing', (text) => {
  const { mode, force, ignored } = read(text);
  expect({ mode, force, ignored }).toEqual({ mode: {}, force: false, ignored: [] });
});

test('links on lines of their own keep their own options', () => {
  const { findings } = read('subs\n<link> audio\n<link> 720 name:Second\n<link>');
  expect(findings.map(({ mode }) => mode && modeWords(mode))).toEqual([
    'audio:mp3 subs:en',
    '720p subs:en name:Second',
    undefined,
  ]);
});

test('an address inside a name is no link', () => {
  expect(read('<link> name:"see https://other.example/x"').findings).toHaveLength(1);
});

test.each([
  ['<link> <link> name:Both', false, 'for one link'],
  ['name:All', true, 'for one link'],
  ['<link> folder:../up', false, 'below DOWNLOAD_DIR'],
  ['<link> name:"open', false, 'not closed'],
  ['Soup <link> 2:05 - 1:20', false, 'must end after'],
])('%j is refused', (text, isCaptionOfList, cause) => {
  expect(() => read(text, isCaptionOfList)).toThrow(cause);
});

test.each([
  ['<link>', true],
  ['1. <link>\n2. <link>', true],
  ['<link> audio only please 🙏', true],
  ['you need this <link>', false],
  ['<link> 😂', false],
  ['Check out this video! <link> audio', false],
  ['audio', false],
])('whether %j is only links and options: %s', (text, expected) => {
  expect(read(text).isOnlyLinksAndOptions).toBe(expected);
});

describe('mode words with no link', () => {
  test('are read as beside a link', () => {
    expect(readModeWords('In 720 please, force')).toEqual({ mode: { quality: 720 }, force: true, ignored: [] });
  });

  test('"video" overrides a default of audio', () => {
    expect({ audio: 'mp3', ...readModeWords('video').mode }.audio).toBeUndefined();
  });

  test.each(['', 'thanks!', 'great audio', 'music', 'audio https://media.example/v'])('%j is none', (text) => {
    expect(readModeWords(text)).toBeUndefined();
  });
});
