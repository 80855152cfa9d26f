import { describe, expect, test } from 'vitest';
import { modeWords } from '../../src/links/mode.ts';
import { readModeWords, readOptions } from '../../src/links/options/read-options.ts';
import { LABELLED_MESSAGES, read, verdictOn } from '../support/messages.js';

const readings = ({ questions }) =>
  questions.flatMap((question) => question.readings.map(({ word, change }) => [word, modeWords(change)]));

test.each([
  ['<link> 720', '720p'],
  ['<link> 720 P.', '720p'],
  ['<link> ７２０ｐ', '720p'],
  ['<link> 720p max', '720p'],
  ['<link> -> 720p+subs', '720p subs:en'],
  ['Can I have the mp3? <link>', 'audio:mp3'],
  ['<link> Full HD', '1080p'],
  ['<link> best', 'best'],
  ['<link> please in audio', 'audio:mp3'],
  ['<link>   Audio   Only!!', 'audio:mp3'],
  ['audio,<link>', 'audio:mp3'],
  ['[audio] <link>', 'audio:mp3'],
  ['<link> m4a audio only', 'audio:m4a'],
  ['<link> audio:best', 'audio:best'],
  ['<link> только аудио пожалуйста', 'audio:mp3'],
  ['Can you send me just the audio of this video? <link>', 'audio:mp3'],
  ['/audio@some_bot <link>', 'audio:mp3'],
  ['/audio <link> opus', 'audio:opus'],
  ['<link> would you mind getting the audio', 'audio:mp3'],
  ['<link> mp3 320, thank you very much', 'audio:mp3'],
  ['<link> 4k hdr w/ subs', '2160p subs:en'],
  ['<link> audio, not video', 'audio:mp3'],
  ['<link> 720p instead of 1080p', '720p'],
  ['<link> video instead of audio', ''],
  ['<link> --audio', 'audio:mp3'],
  ['<link> 0:01 - 0:02', '0:01-0:02'],
  ['get 0:01 - 0:02 <link>', '0:01-0:02'],
  ['<link> 1m20s to 2m5s', '1:20-2:05'],
  ['<link> 1:20- audio', 'audio:mp3 1:20-'],
  ['<link> clip:10-20', '0:10-0:20'],
  ['<link> subs:pt_BR', 'subs:pt-BR'],
  ['<link> subs: en, de', 'subs:de,en'],
  ['<link> subs:no,en-orig', 'subs:en-orig,no'],
  ['hey, could you download this in 1080p with German subtitles, thanks! <link>', '1080p subs:de'],
  ['<link> whole playlist, skip sponsors', 'sponsorblock playlist'],
  ['<link> video with audio, no subs', ''],
  ['Check out this video! <link> 720', '720p'],
  ['Check out this playlist <link>', ''],
  ['Song (Official Audio) <link> mp3', 'audio:mp3'],
  ['Soup\n<link>\nfolder: Talks', 'folder:Talks'],
  ['<link> Folder:Talks name:"My title" partial', 'partial folder:Talks name:"My title"'],
  ['<link> folder:Talks in 720p please', '720p folder:Talks'],
  ['<link> --folder Talks --name Soup', 'folder:Talks name:Soup'],
  ['<link> name:“My title” folder:‘Bob’s talks’', 'folder:"Bob’s talks" name:"My title"'],
  ['<link> template:%(artist,uploader)s/%(title)s.%(ext)s', 'template:"%(artist,uploader)s/%(title)s.%(ext)s"'],
])('%j is obeyed as "%s"', (text, mode) => {
  expect(read(text)).toMatchObject({ modes: [mode], questions: [] });
});

test.each([
  ['Soup (Official Audio) <link>', '', [['Audio', 'audio:mp3']]],
  ['You - Audio Only <link>', '', [['Audio Only', 'audio:mp3']]],
  ['Nature | 4K <link> subs', 'subs:en', [['4K', '2160p']]],
  ['<link> has great audio', '', [['audio', 'audio:mp3']]],
  ['<link> I have it in 720p', '', [['720p', '720p']]],
  ['<link> 720p+', '', [['720p+', '720p']]],
  ['<link> mp3 too', '', [['mp3 too', 'audio:mp3']]],
  [
    '<link> this playlist video only',
    '',
    [
      ['playlist', 'playlist'],
      ['video', ''],
    ],
  ],
  ['<link> no audio', '', [['no audio', '']]],
  ['<link> ❌ audio', '', [['audio', 'audio:mp3']]],
  ['<link> not in 4k', '', [['4k', '2160p']]],
  ['<link> 10-20', '', [['10-20', '0:10-0:20']]],
  ['<link> make it tiny please', '', []],
  ['/audio <link> 720p', 'audio:mp3', [['720p', '720p']]],
  [
    '<link> folder:My talks in 720p',
    '',
    [
      ['folder:My talks', '720p folder:"My talks"'],
      ['720p', '720p'],
    ],
  ],
  [
    '<link> 720p or 480p, subs',
    '',
    [
      ['720p', '720p subs:en'],
      ['480p', '480p subs:en'],
      ['subs', '720p subs:en'],
    ],
  ],
  [
    'audio <link> 720p',
    '',
    [
      ['audio', 'audio:mp3'],
      ['720p', '720p'],
    ],
  ],
  ['A film\nName: Alien\n<link>', '', [['Name: Alien', 'name:Alien']]],
])('%j gets the mode "%s" and a question', (text, mode, expected) => {
  const reading = read(text);
  expect(reading.questions).not.toEqual([]);
  expect([reading.modes, readings(reading)]).toEqual([[mode], expected]);
});

test.each([
  'Air Force One, the best video <link>',
  'Final 3:1 - 2:0 highlights <link>',
  'A talk\n<link>\n0:00 - Intro\n1:20 - Questions',
  'A film\nAudio:English\n<link>',
  'Night drive (no music) <link>',
  '<link> #fyp #audio',
  '<link> download this please',
])('%j asks for nothing', (text) => {
  expect(read(text)).toMatchObject({ modes: [''], force: false, questions: [] });
});

test.each([
  ['subs\n<link> audio\n<link> 720 name:Second\n<link>', ['audio:mp3 subs:en', '720p subs:en name:Second', 'subs:en']],
  ['audio\n<link> 720p\n<link>', ['720p', 'audio:mp3']],
  ['<link>\naudio\n<link>', ['', 'audio:mp3']],
  ['audio\nFirst title\n<link>\nSecond title\n<link>', ['audio:mp3', 'audio:mp3']],
  ['audio <link> <link>\n<link>', ['audio:mp3', 'audio:mp3', '']],
  ['<link> 720p\n<link> audio', ['720p', 'audio:mp3']],
  ['<link>\n<link> audio', ['audio:mp3', 'audio:mp3']],
  ['<link>\n<link> only this one as mp3', ['', 'audio:mp3']],
  ['<link> and as mp3 <link>', ['', 'audio:mp3']],
  ['<link> as mp3 and <link>', ['audio:mp3', '']],
  ['720p\n<link>\nsubs', ['720p subs:en']],
])('the links of %j get %j', (text, modes) => {
  expect(read(text)).toMatchObject({ modes, questions: [] });
});

test('force counts for its own link', () => {
  const { findings, force } = read('<link> force\n<link>');
  expect([force, ...findings.map((link) => !!link.force)]).toEqual([false, true, false]);
});

test('a question is about the links that its words would count for', () => {
  expect(read('<link>\n<link> mp3 for the car\n<link>').questions).toMatchObject([{ links: [1] }]);
});

test('"this one" between two links is a question about both', () => {
  expect(read('<link>\nthis one as mp3\n<link>')).toMatchObject({ modes: ['', ''], questions: [{ links: [0, 1] }] });
});

test('an address inside a name is no link', () => {
  expect(read('<link> name:"see https://other.example/x"').findings).toHaveLength(1);
});

test.each([
  ['<link> <link> name:Both', false, 'for one link'],
  ['name:Both\n<link>\n<link> audio', false, 'for one link'],
  ['name:All', true, 'for one link'],
  ['<link> folder:../up', false, 'below DOWNLOAD_DIR'],
  ['<link> name:"open', false, 'not closed'],
  ['Soup <link> 2:05 - 1:20', false, 'must end after'],
])('%j is refused', (text, isCaptionOfList, cause) => {
  expect(() => read(text, isCaptionOfList)).toThrow(cause);
});

test('none of the labelled messages gets a wrong mode, or loses its words in silence', () => {
  const verdicts = LABELLED_MESSAGES.map((message) => ({ ...message, verdict: verdictOn(message) }));
  expect(verdicts.filter(({ verdict }) => ['wrong', 'missed'].includes(verdict))).toEqual([]);
  expect(verdicts.filter(({ verdict }) => verdict === 'obeyed').length).toBeGreaterThanOrEqual(80);
});

describe('where words can only be options,', () => {
  test('they are read as beside a link', () => {
    expect(readOptions(['In', '720', 'please,', 'force'], String)).toEqual({ mode: { quality: 720 }, force: true });
  });

  test('a conflict is named', () => {
    expect(() => readOptions(['720p', 'or', '1080p'], (word) => `What is ${word}?`)).toThrow('What is or?');
    expect(() => readOptions(['mp3', 'in', '720p'], String)).toThrow("'mp3' and '720p' do not go together");
  });

  test('"video" overrides a default of audio', () => {
    expect({ audio: 'mp3', ...readModeWords('video') }.audio).toBeUndefined();
  });

  test.each(['', 'thanks!', 'great audio', 'music', 'audio https://media.example/v'])('%j is no mode', (text) => {
    expect(readModeWords(text)).toBeUndefined();
  });
});
