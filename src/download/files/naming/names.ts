import type { AttemptOptions } from '../../../attempt/attempt.ts';
import { type Field, parseTemplate } from '../../../links/template.ts';
import { numberMark } from '../../../storage/paths.ts';

// yt-dlp downloads to a short fixed name, since a long title would overflow its temporary names. It also evaluates
// each field of the template on its own; here they are joined, so that the long ones can be cut to fit.

export type NameStyle = AttemptOptions['fileNames'];

/** A path below the download folder, split where a number can go in to tell it from an earlier file. */
export interface Name {
  stem: string;
  extension: string;
}

const MAX_BYTES = 255;
const ROOM_FOR_NUMBER = ' (99999999)'.length;
// yt-dlp pads these numbers only under the `s` conversion.
const PADDED = /^(?:playlist_index|playlist_autonumber|autonumber)\b/;
const LOOKALIKES: Record<string, string> = {
  '/': '⧸',
  '\\': '⧹',
  '"': '＂',
  '*': '＊',
  ':': '：',
  '<': '＜',
  '>': '＞',
  '?': '？',
  '|': '｜',
};
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;

/** The template that makes yt-dlp print one field as it would put it in a file name. */
export function expressionOf({ key, format, conversion }: Field, style: NameStyle): string {
  const sanitizing = style === 'restricted' ? '#' : '';
  if (conversion === 'B') return `%(${key})${sanitizing}S`;
  if (conversion === 's' && !PADDED.test(key)) return `%(${key})${sanitizing}${format}S`;
  return `%(${key})${format}${conversion}`;
}

interface NamePiece {
  text: string;
  /** Which parts give way first when a name is too long: fields, then literal text, then the id. */
  rank: number;
}

/** `extension` is the verified one, without its dot; it replaces whatever the template ends in. */
export function buildName(
  template: string,
  textOf: (field: Field) => string,
  extension: string,
  style: NameStyle,
): Name {
  const segments: NamePiece[][] = [[]];
  for (const piece of parseTemplate(template.replace(/\.%\(ext\)s$/, '').replace(new RegExp(`\\.${extension}$`), ''))) {
    if (typeof piece !== 'string')
      segments.at(-1)?.push({ text: fieldText(piece, textOf(piece), style), rank: piece.key === 'id' ? 2 : 0 });
    else {
      piece.split('/').forEach((text, index) => {
        if (index > 0) segments.push([]);
        segments.at(-1)?.push({ text: style === 'windows' ? harmless(text, style) : text, rank: 1 });
      });
    }
  }
  const file = segments.pop() ?? [];
  const folders = segments.map((parts) => fit(parts, MAX_BYTES - 1, style)).filter(Boolean);
  const stem = fit(file, MAX_BYTES - 1 - ROOM_FOR_NUMBER - Buffer.byteLength(`.${extension}`), style) || 'video';
  return { stem: [...folders, stem].join('/'), extension };
}

export function numbered({ stem, extension }: Name, number: number, style: NameStyle): string {
  // An ending such as Kodi's -thumb.jpg follows the stem with no dot.
  const ending = extension.startsWith('-') ? extension : `.${extension}`;
  return `${stem}${numberMark(number, style)}${ending}`;
}

/** A field's value as it goes into a name. */
export function fieldText(field: Field, value: string, style: NameStyle): string {
  // In a file name yt-dlp treats an empty field as a missing one.
  const text = harmless(value || (/\|(.*)$/.exec(field.key)?.[1] ?? 'NA'), style);
  const limit = field.conversion === 'B' ? /\.(\d+)/.exec(field.format)?.[1] : undefined;
  return limit ? cutToBytes(text, Number(limit)) : text;
}

/** Replaces the characters that a name must not hold. */
export function harmless(text: string, style: NameStyle): string {
  const plain = text.replace(/\n/g, ' ').replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, '');
  if (style === 'restricted')
    return plain
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^ -~]|[/\\"*:<>?|]/g, '_');
  return plain.replace(/[/\\"*:<>?|]/g, (character) => LOOKALIKES[character] ?? '_');
}

function fit(parts: NamePiece[], bytes: number, style: NameStyle): string {
  const size = (part: NamePiece): number => Buffer.byteLength(part.text);
  let excess = parts.reduce((sum, part) => sum + size(part), 0) - bytes;
  // The first pass leaves each field its beginning, so that a huge id does not push the title out altogether.
  for (const floor of [60, 0]) {
    for (const part of parts.toSorted((a, b) => a.rank - b.rank || size(b) - size(a))) {
      if (excess <= 0) break;
      const before = size(part);
      part.text = cutToBytes(part.text, Math.max(before - excess, floor));
      excess -= before - size(part);
    }
  }
  // A leading dot would hide the file, and ".." would leave the folder.
  const name = parts
    .map((part) => part.text)
    .join('')
    .replace(/^[.\s]+/, '')
    .trimEnd();
  return style === 'unicode' ? name : windowsSafe(name);
}

/** Windows refuses the names of its devices, and a final dot or space. */
export const windowsSafe = (name: string): string =>
  (WINDOWS_DEVICE.test(name) ? `_${name}` : name).replace(/[. ]+$/, '');

export function cutToBytes(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}
