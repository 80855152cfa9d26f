import { Composer, type Context } from 'grammy';
import { button, inRows } from '../chat/messaging/buttons.ts';
import { bold, type Content, lines } from '../chat/messaging/text.ts';
import { type Preferences, preferencesOf, savePreferences } from '../chat/preferences.ts';
import { qualityName } from '../links/options/values.ts';
import { onButton, reply, rewrite, type Services } from './context.ts';

type Choice = [label: string, value: Preferences[keyof Preferences]];

const CHOICES: Record<keyof Preferences, Choice[]> = {
  quality: [
    ['360p', 360],
    ['480p', 480],
    ['720p', 720],
    ['1080p', 1080],
    ['4K', 2160],
    ['Best', 0],
  ],
  audio: [
    ['Video', undefined],
    ['Audio mp3', 'mp3'],
    ['Audio m4a', 'm4a'],
  ],
  sponsorblock: [
    ['Keep sponsors', undefined],
    ['Cut sponsors', true],
  ],
  send: [
    ['Send: auto', 'auto'],
    ['Send: always', 'always'],
    ['Send: never', 'never'],
  ],
};

/** Each admin's own defaults. */
export function settings(services: Services): Composer<Context> {
  const composer = new Composer<Context>();
  composer.command('settings', (ctx) => reply(services, ctx, render(services, ctx.from?.id ?? 0)));
  onButton(composer, services, 'setting', (ctx, name, label) => {
    const userId = ctx.from?.id ?? 0;
    const choice = Object.entries(CHOICES)
      .find(([known]) => known === name)?.[1]
      .find(([known]) => known === label);
    if (savePreferences(services, userId, choice ? { ...preferencesOf(services, userId), [name]: choice[1] } : {}))
      rewrite(services, ctx, render(services, userId));
    return 'Saved.';
  });
  return composer;
}

function render(services: Services, userId: number): Content {
  const { core } = services;
  const current: Preferences = {
    quality: core.config.MAX_VIDEO_QUALITY,
    send: core.config.SEND_FILES,
    ...preferencesOf(services, userId),
  };
  const sending = { auto: 'for a link sent alone', always: 'always', never: 'only when you ask' }[
    current.send ?? 'auto'
  ];
  const rows = Object.entries(CHOICES).flatMap(([name, choices]) =>
    inRows(
      choices.map(([label, value]) =>
        button(`${current[name as keyof Preferences] === value ? '✓ ' : ''}${label}`, 'setting', name, label),
      ),
      3,
    ),
  );
  return {
    text: lines(
      bold('Your defaults'),
      `Quality: ${qualityName(current.quality ?? 0)}`,
      `Mode: ${current.audio ? `audio (${current.audio})` : 'video'}${current.sponsorblock ? ', without sponsor segments' : ''}`,
      `Files are sent ${sending}.`,
      'Words beside a link win over these.',
    ),
    buttons: [...rows, [button("Use the server's defaults", 'setting', 'all', '')]],
  };
}
