import type { BotCommand } from 'grammy/types';

// Every chat command. The menu, /help, the questions for missing arguments and the suggestions for typos all read this.

export type Topic = 'downloads' | 'queue' | 'files' | 'subscriptions' | 'server' | 'help';

export interface Command {
  name: string;
  /** As /help shows it. */
  argument?: string;
  description: string;
  topic: Topic;
  /** Asked when it comes without its argument. */
  question?: Question;
  /** Words that people try in its place. */
  synonyms?: string[];
}

export interface Question {
  /** A reply is matched to its command by this text, so each is different. */
  text: string;
  wants: 'link' | 'id';
}

const forLink = (text: string): Question => ({ text: `${text} Send me its link.`, wants: 'link' });
const forId = (text: string, listedBy: string): Question => ({
  text: `${text} Send me its number, as ${listedBy} shows it.`,
  wants: 'id',
});

export const COMMANDS: Command[] = [
  {
    name: 'audio',
    argument: '<link>',
    description: 'Get only the sound',
    topic: 'downloads',
    question: forLink('What shall I get as audio?'),
    synonyms: ['mp3', 'm4a', 'music', 'song', 'sound'],
  },
  {
    name: 'video',
    argument: '<link>',
    description: 'Get the video',
    topic: 'downloads',
    question: forLink('What shall I get as video?'),
    synonyms: ['mp4'],
  },
  {
    name: 'dl',
    argument: '<link>',
    description: 'Download a link',
    topic: 'downloads',
    question: forLink('What shall I download?'),
    synonyms: ['download', 'get', 'add', 'save', 'fetch'],
  },
  {
    name: 'formats',
    argument: '<link>',
    description: 'Choose a quality',
    topic: 'downloads',
    question: forLink('For which video shall I list the qualities?'),
    synonyms: ['quality', 'qualities'],
  },
  {
    name: 'settings',
    description: 'Your default quality and mode',
    topic: 'downloads',
    synonyms: ['config', 'options', 'preferences'],
  },

  { name: 'status', description: 'What is downloading now', topic: 'queue', synonyms: ['progress', 'info'] },
  { name: 'queue', description: 'What is waiting', topic: 'queue', synonyms: ['list', 'pending', 'tasks'] },
  { name: 'pause', description: 'Start no new downloads', topic: 'queue' },
  {
    name: 'resume',
    argument: '[site]',
    description: 'Go on after a pause',
    topic: 'queue',
    synonyms: ['continue', 'unpause'],
  },
  {
    name: 'cancel',
    argument: '<number|all>',
    description: 'Cancel a download',
    topic: 'queue',
    synonyms: ['abort'],
    question: { text: 'Which download shall I cancel? Send me its number, as /queue shows it, or “all”.', wants: 'id' },
  },
  {
    name: 'stop',
    argument: '<number>',
    description: 'End a live recording and keep it',
    topic: 'queue',
    question: forId('Which recording shall I end?', '/status'),
  },
  { name: 'failed', description: 'What failed, by cause', topic: 'queue', synonyms: ['errors', 'failures'] },
  { name: 'retry', argument: '[number]', description: 'Try failed downloads again', topic: 'queue' },
  {
    name: 'log',
    argument: '<number>',
    description: 'What happened to a download',
    topic: 'queue',
    question: forId('Which download’s log shall I show?', '/failed or /queue'),
  },
  {
    name: 'clear',
    argument: '[waiting|unplaced]',
    description: 'Tidy the queue; files and history stay',
    topic: 'queue',
  },
  { name: 'export', argument: '[status] [csv]', description: 'Get the queue as a list', topic: 'queue' },

  {
    name: 'history',
    argument: '[words]',
    description: 'Find a finished download',
    topic: 'files',
    synonyms: ['search', 'find', 'library', 'files'],
  },
  {
    name: 'send',
    argument: '<number>',
    description: 'Send its file here',
    topic: 'files',
    question: forId('Which download shall I send?', '/history'),
  },
  {
    name: 'delete',
    argument: '<number>',
    description: 'Move it to the trash',
    topic: 'files',
    question: forId('Which download shall I delete?', '/history'),
    synonyms: ['remove', 'rm'],
  },
  {
    name: 'trash',
    argument: '[restore|empty]',
    description: 'Bring a deleted one back',
    topic: 'files',
    synonyms: ['undo', 'restore', 'undelete', 'bin'],
  },
  {
    name: 'upgrade',
    argument: '<number> [quality]',
    description: 'Replace it by a better quality',
    topic: 'files',
    question: forId('Which download shall I upgrade?', '/history'),
  },
  {
    name: 'pin',
    argument: '<number>',
    description: 'Keep it past a subscription’s limits',
    topic: 'files',
    question: forId('Which download shall I pin?', '/history'),
  },
  {
    name: 'unpin',
    argument: '<number>',
    description: 'Take the pin off',
    topic: 'files',
    question: forId('Which download shall I unpin?', '/history'),
  },

  {
    name: 'subscribe',
    argument: '<link>',
    description: 'Follow a channel, playlist or feed',
    topic: 'subscriptions',
    question: forLink('Which channel, playlist or feed shall I follow?'),
    synonyms: ['follow'],
  },
  {
    name: 'subscriptions',
    description: 'See and change what you follow',
    topic: 'subscriptions',
    synonyms: ['subs', 'import', 'feed', 'podcast'],
  },
  {
    name: 'unsubscribe',
    argument: '<number>',
    description: 'Stop following one; its files stay',
    topic: 'subscriptions',
    synonyms: ['unfollow'],
  },

  { name: 'web', description: 'A link that signs you in to the web page', topic: 'server', synonyms: ['login'] },
  { name: 'accounts', description: 'The cookie accounts', topic: 'server', synonyms: ['cookies'] },
  { name: 'proxies', description: 'The proxies', topic: 'server', synonyms: ['proxy'] },
  { name: 'workers', description: 'The machines that download', topic: 'server' },
  {
    name: 'update',
    argument: '[rollback]',
    description: 'Update yt-dlp, or go back',
    topic: 'server',
    synonyms: ['rollback'],
  },

  {
    name: 'help',
    argument: '[topic]',
    description: 'All commands and options',
    topic: 'help',
    synonyms: ['commands', 'menu'],
  },
  { name: 'start', description: 'What to send me', topic: 'help' },
];

const EVERYDAY =
  'status queue history audio formats subscribe subscriptions pause resume retry clear settings help start';

export const findCommand = (name: string | undefined): Command | undefined =>
  COMMANDS.find((command) => command.name === name);

export const MENU: BotCommand[] = EVERYDAY.split(' ')
  .flatMap((name) => findCommand(name) ?? [])
  .map(({ name, description }) => ({ command: name, description }));

/** These only mark a link as meant for the bot, or add an option to it. */
export const isDownloadCommand = (name: string | undefined): boolean => ['dl', 'audio', 'video'].includes(name ?? '');
