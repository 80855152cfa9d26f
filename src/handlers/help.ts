import { Composer, type Context } from 'grammy';
import type { BotCommand } from 'grammy/types';
import { bold, code, inline, lines } from '../chat/telegram/text.ts';
import { reply, type Services } from './context.ts';

const COMMANDS: [command: string, argument: string, description: string][] = [
  ['status', '', 'What is running, and how the server is'],
  ['queue', '', 'What is waiting'],
  ['history', 'words', 'Search finished downloads'],
  ['failed', '', 'Failures by cause'],
  ['pause', '', 'Start no new downloads'],
  ['resume', '', 'Go on'],
  ['retry', 'id', 'Retry one task, or all that failed'],
  ['cancel', 'id|all', 'Cancel tasks'],
  ['stop', 'id', 'End a live recording and keep it'],
  ['clear', '', 'Remove finished tasks; files and history stay'],
  ['delete', 'id', 'Delete a download from the disk'],
  ['pin', 'id', 'Keep a download past any limit'],
  ['unpin', 'id', 'Take the pin off'],
  ['send', 'id', 'Send a file here'],
  ['log', 'id', 'What happened to a task'],
  ['export', '', 'Get the tasks as a list'],
  ['formats', 'link', 'Choose a quality'],
  ['subscribe', 'link', 'Follow a channel, playlist or feed'],
  ['subscriptions', '', 'What you follow, and the choices of each'],
  ['settings', '', 'Your defaults'],
  ['accounts', '', 'Cookie accounts'],
  ['proxies', '', 'Proxies'],
  ['workers', '', 'Machines that download'],
  ['web', '', 'A link that signs you in to the page'],
  ['update', '', 'Update yt-dlp'],
  ['help', '', 'How to use this bot'],
  ['start', '', 'Say hello'],
];

export const MENU: BotCommand[] = COMMANDS.map(([command, , description]) => ({ command, description }));

const MODES: [words: string, meaning: string][] = [
  ['720p', 'at most this quality'],
  ['audio', 'sound only (or m4a, opus)'],
  ['subs:en,de', 'with subtitles'],
  ['1:20-2:05', 'only this clip'],
  ['sponsorblock', 'without sponsor segments'],
  ['chapters', 'also a file for each chapter'],
  ['fromstart', 'a live stream from its start'],
  ['playlist', 'the whole playlist around a video'],
  ['force', 'even if it is a duplicate'],
];

export function help(services: Services): Composer<Context> {
  const composer = new Composer<Context>();
  const text = lines(
    'Send me links, or a .txt list of them, and I download them to the server.',
    '',
    bold('Words beside a link'),
    ...MODES.map(([words, meaning]) => inline(code(words), ` ${meaning}`)),
    '',
    bold('Commands'),
    ...COMMANDS.slice(0, -2).map(
      ([command, argument, description]) => `/${command}${argument && ` <${argument}>`} – ${description}`,
    ),
  );
  composer.command(['start', 'help'], (ctx) => reply(services, ctx, text));
  return composer;
}
