import { bad } from './refusals.js';

const JSON_FIELDS = ['reply_parameters', 'reply_markup', 'caption_entities', 'media'];
const ENTITY_TYPES = { '/': 'bot_command', '@': 'mention' };

/** A call's parameters. In a multipart call a file is `{ body, name }`, and numbers stay strings. */
export function parsePayload(body, contentType = '') {
  const boundary = /boundary=(.*)/.exec(contentType)?.[1];
  if (!boundary) return JSON.parse(body.toString() || '{}');
  const fields = parseMultipart(body, boundary);
  for (const name of JSON_FIELDS) if (name in fields) fields[name] = JSON.parse(fields[name]);
  return fields;
}

export function textOf({ text, entities = [], parse_mode: parseMode }) {
  if (!text?.trim()) throw bad('message text is empty');
  if ([...text].length > 4096) throw bad('message is too long');
  if (!text.isWellFormed()) throw bad('text must be encoded in UTF-8');
  if (parseMode || entities.some(({ offset, length }) => offset + length > text.length))
    throw bad("can't parse entities");
  return { text, entities };
}

export function keyboardOf({ reply_markup: markup }) {
  const rows = markup?.inline_keyboard ?? [];
  const buttons = rows.flat();
  if (buttons.some(({ callback_data: data = '' }) => Buffer.byteLength(data) > 64)) throw bad('BUTTON_DATA_INVALID');
  if (buttons.length > 100 || rows.some((row) => row.length > 8)) throw bad('reply markup is too long');
  return { rows, buttons };
}

/** The commands, mentions and links that Telegram marks in what a person sends. */
export const detectEntities = (text) =>
  text &&
  [...text.matchAll(/^\/[\w@]+|(?<=^|\s)@\w+|https?:\/\/\S*[^\s.:;,('?!]/g)].map(({ 0: found, index }) => ({
    type: ENTITY_TYPES[found[0]] ?? 'url',
    offset: index,
    length: found.length,
  }));

function parseMultipart(body, boundary) {
  const fields = {};
  for (let at = body.indexOf(`--${boundary}`), end; ; at = end + 2) {
    end = body.indexOf(`\r\n--${boundary}`, at);
    if (end < 0) return fields;
    const split = body.indexOf('\r\n\r\n', at);
    const head = body.toString('utf8', at, split);
    const content = body.subarray(split + 4, end);
    const fileName = /filename=([^;\r]*)/.exec(head)?.[1];
    fields[/name="([^"]*)"/.exec(head)[1]] =
      fileName === undefined ? content.toString() : { body: content, name: decodeURIComponent(fileName) };
  }
}
