import { FormattedString } from '@grammyjs/parse-mode';
import type { InlineKeyboardButton } from 'grammy/types';
import { redact } from '../../utils/redact.ts';

// Formatting travels as entities beside the text, so no title is ever parsed as markup.

const PAGE_LENGTH = 4000;

export type Text = string | FormattedString;
export type Line = Text | false | undefined | null;
export type Keyboard = InlineKeyboardButton[][];

export interface Content {
  text: Text;
  buttons?: Keyboard;
  /** The phone does not ring for it. */
  isSilent?: boolean;
}

const formatted = (text: Text): FormattedString =>
  typeof text === 'string' ? new FormattedString(redact(text)) : text;

export const bold = (text: string): FormattedString => FormattedString.b(redact(text));

/** Copied with a tap, and never turned into a link. */
export const code = (text: string): FormattedString => FormattedString.code(redact(text));

export const inline = (...parts: Text[]): FormattedString => FormattedString.join(parts.map(formatted));

/** Leaves out what is absent, and keeps empty lines. */
export const lines = (...parts: Line[]): FormattedString =>
  FormattedString.join(
    parts.filter((part) => part || part === '').map((part) => formatted(part || '')),
    '\n',
  );

/** Splits at line ends where it can, and never inside a surrogate pair. */
export function paginate(text: Text): FormattedString[] {
  const whole = formatted(text);
  const pages: FormattedString[] = [];
  for (let start = 0; start < whole.text.length; ) {
    let end = Math.min(start + PAGE_LENGTH, whole.text.length);
    const lineEnd = whole.text.lastIndexOf('\n', end);
    if (end < whole.text.length && lineEnd > start + PAGE_LENGTH / 2) end = lineEnd + 1;
    else if (/[\ud800-\udbff]/.test(whole.text.charAt(end - 1)) && end < whole.text.length) end--;
    pages.push(whole.slice(start, end));
    start = end;
  }
  return pages.filter((page) => page.text.trim() !== '');
}

export const messageOptions = (page: FormattedString, buttons: Keyboard = []) => ({
  entities: page.entities,
  link_preview_options: { is_disabled: true },
  reply_markup: replyMarkup(buttons),
});

/** Leaves out empty rows. */
export function replyMarkup(buttons: Keyboard = []): { inline_keyboard: Keyboard } | undefined {
  const rows = buttons.filter((row) => row.length > 0);
  return rows.length > 0 ? { inline_keyboard: rows } : undefined;
}
