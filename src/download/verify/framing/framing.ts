import { ac3Ending, adtsEnding, dtsEnding, mpegAudioEnding } from './audio-frames.ts';
import type { Bytes, Ending } from './bytes.ts';
import { apeEnding, asfEnding, auEnding, cafEnding, chunksEnding, statedSizeEnding } from './chunks.ts';
import { flacEnding } from './flac.ts';
import { matroskaEnding } from './matroska.ts';
import { mp4Ending } from './mp4.ts';
import { flvEnding, oggEnding, programStreamEnding, transportStreamEnding, wavPackEnding } from './packets.ts';
import { afterLeadingTags } from './tags.ts';

// Most containers say how long each of their parts is. A file that ends inside a part was cut short, whatever
// duration its header claims.

type Check = (file: Bytes, start: number) => Promise<Ending>;

/** Each pattern is tested on a file's first bytes, as Latin-1. */
const CONTAINERS: [RegExp, Check][] = [
  [/^.{4}(?:ftyp|styp|moov|moof|sidx|mdat|wide|free|skip)/s, mp4Ending],
  [/^.E\xdf\xa3/s, matroskaEnding],
  [/^(?:RIFF|FORM)/, chunksEnding],
  [/^0&\xb2u/, asfEnding],
  [/^MAC /, apeEnding],
  [/^caff/, cafEnding],
  [/^\.snd/, auEnding],
  [/^riff\.\x91/, statedSizeEnding((head) => head.readBigUInt64LE(16))],
  [/^RF64.{4}WAVEds64/s, statedSizeEnding((head) => head.readBigUInt64LE(28))],
  [/^DSD /, statedSizeEnding((head) => head.readBigUInt64LE(20) || head.readBigUInt64LE(12))],
  [/^FRM8/, statedSizeEnding((head) => head.readBigUInt64BE(4))],
  [/^OggS/, oggEnding],
  [/^FLV/, flvEnding],
  [/^wvpk/, wavPackEnding],
  [/^G.{187}G.{187}G/s, transportStreamEnding(188)],
  [/^.{4}G.{191}G.{191}G/s, transportStreamEnding(192)],
  [/^\0\0.\xba/s, programStreamEnding],
  [/^fLaC/, flacEnding],
];

/** Bare audio has no signature, and may begin with padding or in the middle of a frame. By ffmpeg's name. */
const BARE_AUDIO: Record<string, Check> = {
  mp3: mpegAudioEnding,
  aac: adtsEnding,
  ac3: ac3Ending,
  eac3: ac3Ending,
  dts: dtsEnding,
};

/** Whether the file ends where its own structure says. Undefined when its framing is not known here. */
export async function endingOf(file: Bytes, container: string | undefined): Promise<Ending | undefined> {
  const start = await afterLeadingTags(file);
  if (start >= file.size) return 'cut';
  const head = (await file.from(start, 400)).toString('latin1');
  const check = CONTAINERS.find(([signature]) => signature.test(head))?.[1] ?? BARE_AUDIO[container ?? ''];
  return check?.(file, start);
}
