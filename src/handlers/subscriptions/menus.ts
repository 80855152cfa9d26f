import { button, inRows } from '../../chat/messaging/buttons.ts';
import { bold, type Content, lines } from '../../chat/messaging/text.ts';
import { type Mode, modeFromWords, qualityName } from '../../links/mode.ts';
import { PRESETS } from '../../links/template.ts';
import type { Choices } from '../../subscriptions/choices/choices.ts';
import { choiceText } from '../../subscriptions/choices/words.ts';
import { type Subscription, subscriptionTitle } from '../../subscriptions/subscription.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { wordsOfSubscription } from '../../views/subscriptions.ts';

export interface Menu {
  label: string;
  question: string;
  /** The present value; empty or undefined when there is none. */
  valueOf(choices: Choices, mode: Mode): string | undefined;
  /** Each button's label, and the words that it stands for. */
  options: [label: string, words: string][];
  /** What a typed value looks like, if one may be typed. It becomes the value of the word that names the menu. */
  example?: string;
}

const offered = (word: string, values: string[], none: string): Menu['options'] => [
  ...values.map((value): [string, string] => [value, `${word}:${value}`]),
  [none, `no-${word}`],
];

/** By the word that each one sets. */
const MENUS: Record<string, Menu> = {
  mode: {
    label: 'Mode',
    question: 'How should new items be downloaded?',
    valueOf: (_, { audio, quality }) => audio ?? (quality === undefined ? undefined : qualityName(quality)),
    options: [
      ...['480p', '720p', '1080p', '4K', 'best', 'mp3', 'm4a', 'opus'].map((word): [string, string] => [word, word]),
      ['Default', 'no-quality no-audio'],
    ],
  },
  subs: {
    label: 'Subtitles',
    question: 'Which subtitles should be fetched?',
    valueOf: (_, { subs }) => subs?.join(','),
    options: offered('subs', ['en'], 'None'),
    example: 'en,de',
  },
  folder: {
    label: 'Folder',
    question: 'Which folder should new items go to?',
    valueOf: (_, { folder }) => folder,
    options: offered('folder', [], 'No folder'),
    example: 'Talks/2025',
  },
  template: {
    label: 'Template',
    question: 'How should new files be named?',
    valueOf: (_, { template }) => template,
    options: offered('template', Object.keys(PRESETS), 'Default'),
    example: '%(upload_date)s %(title)s.%(ext)s',
  },
  'min-duration': {
    label: 'At least',
    question: 'How long must a video be?',
    valueOf: (choices) => choiceText(choices, 'minDuration'),
    options: offered('min-duration', ['1m', '3m', '5m', '10m', '30m'], 'Any length'),
    example: '90s',
  },
  'max-duration': {
    label: 'At most',
    question: 'How long may a video be?',
    valueOf: (choices) => choiceText(choices, 'maxDuration'),
    options: offered('max-duration', ['10m', '30m', '1h', '2h', '4h'], 'Any length'),
    example: '1h30m',
  },
  match: {
    label: 'Title has',
    question: 'Which words must a title have? One of them is enough.',
    valueOf: (choices) => choiceText(choices, 'match'),
    options: offered('match', [], 'Any title'),
    example: 'interview, full episode',
  },
  reject: {
    label: 'Title lacks',
    question: 'Which words must a title not have?',
    valueOf: (choices) => choiceText(choices, 'reject'),
    options: offered('reject', [], 'Any title'),
    example: 'trailer, teaser',
  },
  latest: {
    label: 'Backlog',
    question: 'How many of the items that were there before subscribing should be fetched?',
    valueOf: (choices) => choiceText(choices, 'latest') || (choices.backlog ? 'all' : undefined),
    options: [
      ...offered('latest', ['1', '3', '10', '50'], '').slice(0, -1),
      ['All', 'backlog no-latest no-since'],
      ['None', 'no-backlog'],
    ],
    example: '25',
  },
  since: {
    label: 'Backlog since',
    question: 'From which day on should the backlog be fetched?',
    valueOf: (choices) => choiceText(choices, 'since'),
    options: offered('since', [], 'No date'),
    example: '2025-01-31',
  },
  keep: {
    label: 'Keep',
    question: 'How many items should be kept? Older ones are deleted.',
    valueOf: (choices) => choiceText(choices, 'keep'),
    options: offered('keep', ['3', '5', '10', '25', '100'], 'All'),
    example: '15',
  },
  'keep-days': {
    label: 'Keep days',
    question: 'For how many days should an item be kept? Older ones are deleted.',
    valueOf: (choices) => choiceText(choices, 'keepDays'),
    options: offered('keep-days', ['7', '14', '30', '90', '365'], 'For ever'),
    example: '60',
  },
  delay: {
    label: 'Delay',
    question: 'How long should a new item wait before it is fetched?',
    valueOf: (choices) => choiceText(choices, 'delay'),
    options: offered('delay', ['1h', '6h', '1d', '3d', '7d'], 'No delay'),
    example: '12h',
  },
  every: {
    label: 'Check every',
    question: 'How often should it be checked?',
    valueOf: (choices) => choiceText(choices, 'every'),
    options: offered('every', ['15m', '1h', '6h', '1d', '7d'], 'Default'),
    example: '3h',
  },
};

export function requireMenu(name: string): Menu {
  const menu = Object.hasOwn(MENUS, name) ? MENUS[name] : undefined;
  if (!menu) throw new UserError('That button no longer works.');
  return menu;
}

/** Every choice as a button. `news` says what the last edit did. */
export function renderChoices(subscription: Subscription, news?: string): Content {
  const { id, choices } = subscription;
  const mode = modeFromWords(subscription.mode);
  const toggle = (label: string, word: string, isOn: boolean | undefined) =>
    button(`${isOn ? '✓' : '✗'} ${label}`, 'choose', id, isOn ? `no-${word}` : word);
  const menus = Object.entries(MENUS).map(([name, menu]) => {
    const value = menu.valueOf(choices, mode);
    return button(value ? `${menu.label}: ${shorten(value, 20)}` : menu.label, 'choices', id, name);
  });
  return {
    text: lines(heading(subscription), news ?? (wordsOfSubscription(subscription) || 'It has the default choices.')),
    buttons: [
      [
        toggle('Shorts', 'shorts', choices.shorts),
        toggle('Live', 'live', choices.live),
        toggle('Cut sponsors', 'sponsorblock', mode.sponsorblock),
      ],
      ...inRows(menus, 2),
      [
        button('What is left out', 'subscription', 'skipped', id),
        button('‹ Subscriptions', 'subscription', 'list', id),
      ],
    ],
  };
}

export function renderMenu(subscription: Subscription, name: string): Content {
  const { id } = subscription;
  const { question, options, example } = requireMenu(name);
  const choose = options.map(([label, words]) => button(label, 'choose', id, words));
  const type = example ? [button('Type it…', 'typeChoice', id, name)] : [];
  return {
    text: lines(heading(subscription), question),
    buttons: [...inRows(choose, 3), [...type, button('‹ Back', 'choices', id, '')]],
  };
}

const heading = (subscription: Subscription) =>
  bold(`${subscription.id}. ${shorten(subscriptionTitle(subscription), 100)}`);
