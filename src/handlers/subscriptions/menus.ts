import { button, inRows } from '../../chat/messaging/buttons.ts';
import { bold, type Content, lines } from '../../chat/messaging/text.ts';
import { type Mode, modeFromWords } from '../../links/mode.ts';
import { isSwitch } from '../../links/options/option.ts';
import { qualityName } from '../../links/options/values.ts';
import { PRESETS } from '../../links/template.ts';
import type { SubscriptionOptions } from '../../subscriptions/options/options.ts';
import { SUBSCRIPTION_OPTIONS } from '../../subscriptions/options/table.ts';
import { type Subscription, subscriptionTitle } from '../../subscriptions/subscription.ts';
import { UserError } from '../../utils/errors.ts';
import { shorten } from '../../utils/format.ts';
import { wordsOfSubscription } from '../../views/subscriptions.ts';

export interface Menu {
  label: string;
  question: string;
  /** The present value; empty or undefined when there is none. */
  currentValue(options: SubscriptionOptions, mode: Mode): string | undefined;
  /** Each button's label, and the words that it stands for. */
  answers: [label: string, words: string][];
  /** What a typed value looks like, if one may be typed. It becomes the value of the word that names the menu. */
  example?: string;
}

const offered = (word: string, values: string[], none: string): Menu['answers'] => [
  ...values.map((value): [string, string] => [value, `${word}:${value}`]),
  [none, `no-${word}`],
];

const MODE_MENUS: Record<string, Menu> = {
  mode: {
    label: 'Mode',
    question: 'How should new items be downloaded?',
    currentValue: (_, { audio, quality }) => audio ?? (quality === undefined ? undefined : qualityName(quality)),
    answers: [
      ...['480p', '720p', '1080p', '4K', 'best', 'mp3', 'm4a', 'opus'].map((word): [string, string] => [word, word]),
      ['Default', 'no-quality no-audio'],
    ],
  },
  subs: {
    label: 'Subtitles',
    question: 'Which subtitles should be fetched?',
    currentValue: (_, { subs }) => subs?.join(','),
    answers: offered('subs', ['en'], 'None'),
    example: 'en,de',
  },
  folder: {
    label: 'Folder',
    question: 'Which folder should new items go to?',
    currentValue: (_, { folder }) => folder,
    answers: offered('folder', [], 'No folder'),
    example: 'Talks/2025',
  },
  template: {
    label: 'Template',
    question: 'How should new files be named?',
    currentValue: (_, { template }) => template,
    answers: offered('template', Object.keys(PRESETS), 'Default'),
    example: '%(upload_date)s %(title)s.%(ext)s',
  },
};

/** Shorter labels and ready values for the subscription's own options. One that is not here is typed. */
const SUGGESTIONS: Partial<Record<keyof SubscriptionOptions, Partial<Menu>>> = {
  minDuration: {
    label: 'At least',
    question: 'How long must a video be?',
    answers: offered('min-duration', ['1m', '3m', '5m', '10m', '30m'], 'Any length'),
  },
  maxDuration: {
    label: 'At most',
    question: 'How long may a video be?',
    answers: offered('max-duration', ['10m', '30m', '1h', '2h', '4h'], 'Any length'),
  },
  match: {
    label: 'Title has',
    question: 'Which words must a title have? One of them is enough.',
    answers: offered('match', [], 'Any title'),
  },
  reject: {
    label: 'Title lacks',
    question: 'Which words must a title not have?',
    answers: offered('reject', [], 'Any title'),
  },
  latest: {
    label: 'Backlog',
    question: 'How many of the items that were there before subscribing should be fetched?',
    currentValue: ({ latest, backlog }) => latest?.toString() ?? (backlog ? 'all' : undefined),
    answers: [
      ...offered('latest', ['1', '3', '10', '50'], '').slice(0, -1),
      ['All', 'backlog no-latest no-since'],
      ['None', 'no-backlog'],
    ],
  },
  since: {
    label: 'Backlog since',
    question: 'From which day on should the backlog be fetched?',
    answers: offered('since', [], 'No date'),
  },
  keep: {
    label: 'Keep',
    question: 'How many items should be kept? Older ones are deleted.',
    answers: offered('keep', ['3', '5', '10', '25', '100'], 'All'),
  },
  keepDays: {
    label: 'Keep days',
    question: 'For how many days should an item be kept? Older ones are deleted.',
    answers: offered('keep-days', ['7', '14', '30', '90', '365'], 'For ever'),
  },
  delay: {
    label: 'Delay',
    question: 'How long should a new item wait before it is fetched?',
    answers: offered('delay', ['1h', '6h', '1d', '3d', '7d'], 'No delay'),
  },
  every: {
    label: 'Check every',
    question: 'How often should it be checked?',
    answers: offered('every', ['15m', '1h', '6h', '1d', '7d'], 'Default'),
  },
};

/** By the word that each one sets. */
const MENUS: Record<string, Menu> = {
  ...MODE_MENUS,
  ...Object.fromEntries(
    SUBSCRIPTION_OPTIONS.filter((option) => !isSwitch(option)).map((option) => [option.word, menuOf(option)]),
  ),
};

/** The backlog's switch is a part of the menu for `latest`. */
const TOGGLES = SUBSCRIPTION_OPTIONS.filter((option) => isSwitch(option) && option.name !== 'backlog');

function menuOf({ name, word, label, help, example, type }: (typeof SUBSCRIPTION_OPTIONS)[number]): Menu {
  return {
    label,
    question: `${label}: ${help}.`,
    currentValue: (options) => type.print(options[name]),
    answers: offered(word, [], 'Not set'),
    example,
    ...SUGGESTIONS[name],
  };
}

export function requireMenu(name: string): Menu {
  const menu = Object.hasOwn(MENUS, name) ? MENUS[name] : undefined;
  if (!menu) throw new UserError('That button no longer works.');
  return menu;
}

/** Every option as a button. `news` says what the last edit did. */
export function renderOptions(subscription: Subscription, news?: string): Content {
  const { id, choices } = subscription;
  const mode = modeFromWords(subscription.mode);
  const toggle = (label: string, word: string, isOn: boolean | undefined) =>
    button(`${isOn ? '✓' : '✗'} ${label}`, 'choose', id, isOn ? `no-${word}` : word);
  const menus = Object.entries(MENUS).map(([name, menu]) => {
    const value = menu.currentValue(choices, mode);
    return button(value ? `${menu.label}: ${shorten(value, 20)}` : menu.label, 'choices', id, name);
  });
  return {
    text: lines(heading(subscription), news ?? (wordsOfSubscription(subscription) || 'It has the default options.')),
    buttons: [
      [
        ...TOGGLES.map(({ name, word, label }) => toggle(label, word, !!choices[name])),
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
  const { question, answers, example } = requireMenu(name);
  const choose = answers.map(([label, words]) => button(label, 'choose', id, words));
  const type = example ? [button('Type it…', 'typeChoice', id, name)] : [];
  return {
    text: lines(heading(subscription), question),
    buttons: [...inRows(choose, 3), [...type, button('‹ Back', 'choices', id, '')]],
  };
}

const heading = (subscription: Subscription) =>
  bold(`${subscription.id}. ${shorten(subscriptionTitle(subscription), 100)}`);
