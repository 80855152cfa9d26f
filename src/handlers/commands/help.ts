import { Composer, type Context } from 'grammy';
import { button, inRows } from '../../chat/messaging/buttons.ts';
import { bold, type Content, code, inline, lines, type Text } from '../../chat/messaging/text.ts';
import { wordOf } from '../../links/mode.ts';
import { LINK_OPTIONS } from '../../links/options/table.ts';
import { SUBSCRIPTION_OPTIONS } from '../../subscriptions/options/table.ts';
import { onButton, reply, rewrite, type Services } from '../context.ts';
import { COMMANDS, findCommand } from './catalog.ts';

type Example = [words: string, meaning: string];

interface HelpPage {
  title: string;
  /** What follows the topic's commands. */
  notes?: (botName: string) => Text[];
}

const EXAMPLES: Example[] = [
  ['<link>', 'the video'],
  ['<link> audio', 'only the sound'],
  ['<link> 720p', 'a smaller file'],
  ['<link> 1:20-2:05', 'only that part'],
];

const LINK_WORDS: Example[] = [
  ...LINK_OPTIONS.map((option): Example => [wordOf(option, option.example ?? ''), option.help]),
  ['video', 'the video, if your default is audio'],
  ['force', 'even if I have it already'],
];

const SUBSCRIPTION_WORDS = SUBSCRIPTION_OPTIONS.map(({ word, help, example, type }): Example => {
  if (type.default === true) return [`no-${word}`, `do not ${help}`];
  return [example ? `${word}:${example}` : word, help];
});

const PAGES: Record<string, HelpPage> = {
  downloads: {
    title: 'Downloads',
    notes: () => [
      'A link needs no command. Send several at once, forward a post, or upload a list as a .txt or .csv file.',
    ],
  },
  options: {
    title: 'Options',
    notes: () => [
      'Put them beside a link, in the caption of a list, or in a reply to a link, a card or a file.',
      '',
      ...examples(LINK_WORDS),
    ],
  },
  queue: { title: 'Queue', notes: () => ['In a reply to a card, a command needs no number.'] },
  files: { title: 'Files', notes: () => ['In a reply to a card or a file, a command needs no number.'] },
  subscriptions: {
    title: 'Subscriptions',
    notes: () => [
      'I fetch what appears from now on. Options after the link change that, and those of a link work too:',
      ...examples(SUBSCRIPTION_WORDS),
      '',
      inline(
        'Change them later by the buttons of /subscriptions, or as in ',
        code('/subscriptions edit 3 keep:5'),
        '.',
      ),
      inline('Upload an OPML file to follow many at once. ', code('/subscriptions export'), ' gives you one.'),
    ],
  },
  groups: {
    title: 'Groups',
    notes: (botName) => [
      'In a group I leave talk and shared files alone. I act on:',
      '• a message of only links and options,',
      '• /dl with a link or a list,',
      `• a mention of @${botName}.`,
      'These also work as a reply to someone’s link.',
      '',
      `In privacy mode Telegram shows me only replies to my messages, and commands such as /dl@${botName}. Make me an admin of the group to lift that.`,
    ],
  },
  server: { title: 'Server' },
};

/** /start, /help and the buttons of its topics. */
export function help(services: Services): Composer<Context> {
  const composer = new Composer<Context>();
  composer.command('start', (ctx) =>
    reply(services, ctx, ctx.chat.type === 'private' ? renderStart() : renderHelp('groups', ctx.me.username)),
  );
  composer.command('help', (ctx) => reply(services, ctx, renderHelp(ctx.match, ctx.me.username)));
  onButton(composer, services, 'help', (ctx, topic) => void rewrite(services, ctx, renderHelp(topic, ctx.me.username)));
  return composer;
}

function renderStart(): Text {
  return lines(
    'Send me links, and I download them.',
    '',
    ...examples(EXAMPLES),
    '',
    'Playlists and .txt lists work too.',
    '/subscribe follows a channel.',
    '/help has the rest.',
  );
}

/** The page of a topic, or of the topic that a command belongs to. Anything else gives the overview. */
function renderHelp(asked: string, botName: string): Content {
  const word = asked.trim().toLowerCase().replace(/^\//, '');
  // Older messages have a button for `words`.
  const wanted = [word === 'words' ? 'options' : word, findCommand(word)?.topic];
  const [topic, page] = Object.entries(PAGES).find(([name]) => wanted.includes(name)) ?? [];
  if (!topic || !page) return renderOverview();
  const commands = commandsOf(topic).map(
    ({ name, argument, description }) => `/${name}${argument ? ` ${argument}` : ''} – ${description}`,
  );
  const notes = page.notes?.(botName) ?? [];
  const hasBoth = commands.length > 0 && notes.length > 0;
  return {
    text: lines(bold(page.title), ...commands, hasBoth && '', ...notes),
    buttons: [[button('‹ All topics', 'help', '')]],
  };
}

function renderOverview(): Content {
  const topics = Object.entries(PAGES);
  const listings = topics.flatMap(([topic, { title }]) => {
    const names = commandsOf(topic).map(({ name }) => `/${name}`);
    return names.length > 0 ? inline(bold(title), `\n${names.join('  ')}`) : [];
  });
  const buttons = topics.map(([topic, { title }]) => button(title, 'help', topic));
  return {
    text: lines(
      inline('Send me links, with options such as ', code('audio'), ' or ', code('720p'), ' if you like.'),
      '',
      ...listings,
      '',
      'Tap a topic for more.',
    ),
    buttons: inRows(buttons, 3),
  };
}

const commandsOf = (topic: string): typeof COMMANDS => COMMANDS.filter((command) => command.topic === topic);

const examples = (rows: Example[]): Text[] => rows.map(([words, meaning]) => inline(code(words), ` – ${meaning}`));
