/** Named values for OUTPUT_TEMPLATE. */
export const PRESETS = {
  flat: '%(title).200B [%(id)s].%(ext)s',
  'by-uploader': '%(uploader,channel|Unknown)s/%(title).200B [%(id)s].%(ext)s',
  'by-playlist': '%(playlist|)s/%(playlist_index|)02d%(playlist_index& - |)s%(title).200B [%(id)s].%(ext)s',
  'by-year': '%(upload_date>%Y|Undated)s/%(title).200B [%(id)s].%(ext)s',
  music: '%(artist,uploader|Unknown)s/%(album|Singles)s/%(track,title).200B.%(ext)s',
  // download/finish/episode.ts names and numbers the episodes.
  // This template names only a recording that is saved after a crash.
  tv: '%(channel,uploader|Unknown)s/Season %(upload_date>%Y|0)s/%(upload_date>s%Ye%m%d|s0e)s00 - %(title).150B [%(id)s].%(ext)s',
};

export interface Field {
  /** What stands between the brackets, such as `upload_date>%Y|Undated`. */
  key: string;
  /** Flags, width and precision. */
  format: string;
  conversion: string;
}

/** Literal text, or a field for yt-dlp to evaluate. */
export type Piece = string | Field;

const PIECE = /%%|%\(([^)]*)\)([#0+ -]*\d*(?:\.\d+)?)[hlL]?([diouxXeEfFgGcrsaljhqBUDS])|%\(|[^%]+|%/g;

export function parseTemplate(template: string): Piece[] {
  return [...template.matchAll(PIECE)].map((match) => {
    const [text, key, format = '', conversion] = match;
    if (text === '%(')
      throw new Error(
        `the field at "${template.slice(match.index, match.index + 24)}" needs a closing bracket and a type, as in %(title)s`,
      );
    return key === undefined || !conversion ? text.replace('%%', '%') : { key, format, conversion };
  });
}

export const fieldsOf = (template: string): Field[] =>
  parseTemplate(template).filter((piece) => typeof piece !== 'string');

/** Everything up to the last slash that is not inside a field. */
export function foldersOf(template: string): string {
  const masked = template.replace(/%%|%\([^)]*\)/g, (piece) => '_'.repeat(piece.length));
  return template.slice(0, masked.lastIndexOf('/') + 1);
}

/** Replaces each field for which `replace` gives template text. */
export const replaceFields = (template: string, replace: (field: Field) => string | undefined): string =>
  template.replace(PIECE, (text, key?: string, format?: string, conversion?: string) =>
    key === undefined || !conversion ? text : (replace({ key, format: format ?? '', conversion }) ?? text),
  );

/** The template of the preset with this name, or else the text itself. */
export const resolvePreset = (given: string): string =>
  Object.entries(PRESETS).find(([name]) => name === given.toLowerCase().replace(/[ _]/g, '-'))?.[1] ?? given;

/** Resolves a preset's name, and throws for a template that is broken or would leave the download folder. */
export function checkTemplate(given: string): string {
  const resolved = resolvePreset(given);
  if (resolved !== given) return resolved;
  const pieces = parseTemplate(given);
  const shape = pieces.map((piece) => (typeof piece === 'string' ? piece : '\0')).join('');
  const folders = shape.replace(/^(?:\.\/)+/, '').split('/');
  if (/^[/~]|^\$[\w{]/.test(shape)) throw new Error('it must be a relative path');
  if (folders.includes('..')) throw new Error('it must not hold ".."');
  if (folders[0]?.startsWith('.')) throw new Error('it must not start with a dot');
  if (folders.at(-1) === '') throw new Error('it must end in a file name');
  if (!shape.includes('\0')) throw new Error(`it has no field; the presets are ${Object.keys(PRESETS).join(', ')}`);
  if (/^(?:subtitle|thumbnail|infojson|chapter):/.test(shape))
    throw new Error('each type of file has a setting of its own');
  return given;
}
