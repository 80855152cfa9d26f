import { Composer, type Context } from 'grammy';
import { listFormats } from '../actions/lookup.ts';
import { button, inRows } from '../chat/messaging/buttons.ts';
import { bold, lines } from '../chat/messaging/text.ts';
import { withPreferences } from '../chat/preferences.ts';
import { type ChatKey, chatKey } from '../chat/stores/chat-state.ts';
import { toLinkSet } from '../links/list.ts';
import { readMessage } from '../links/message.ts';
import { type Mode, modeFromWords } from '../links/mode.ts';
import { qualityName } from '../links/options/values.ts';
import { isLink } from '../links/validate.ts';
import { UserError } from '../utils/errors.ts';
import { oneLine, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { describeQuality, describeSubtitles } from '../views/formats.ts';
import { inBackground, onButton, originOf, type Services } from './context.ts';
import { submitWithCard } from './requests.ts';

// A button has no room for a link, so the latest offers are stored by number.
const KEPT_OFFERS = 100;
const LAST_OFFER = chatKey<number>('offers');
const offerKey = (number: number): ChatKey<{ number: number; url: string }> => chatKey(`offer ${number % KEPT_OFFERS}`);

export function formats(services: Services): Composer<Context> {
  const { core, chatState, lookUp } = services;
  const composer = new Composer<Context>();

  composer.command('formats', (ctx) => {
    const { url } = linkArgument(ctx.match, '/formats <link>');
    const warning = services.fleetWarning();
    if (warning) throw new UserError(warning, 'refused');
    inBackground(services, ctx, async () => {
      const offer = await listFormats(core, lookUp, url);
      const number = (chatState.get(LAST_OFFER) ?? 0) + 1;
      chatState.set(LAST_OFFER, number);
      chatState.set(offerKey(number), { number, url });
      const choices = offer.qualities
        .slice(0, 30)
        .map(({ quality, bytes }) =>
          button(describeQuality(qualityName(quality), bytes), 'quality', number, qualityName(quality)),
        );
      if (choices.length === 0) choices.push(button('Download', 'quality', number, 'video'));
      return {
        text: lines(
          bold(shorten(oneLine(offer.title || hidePasswords(url)), 300)),
          offer.qualities.length === 0 && 'The site does not say which qualities it has.',
          ...describeSubtitles(offer),
        ),
        buttons: inRows(
          [...choices, button(describeQuality('Audio', offer.audioBytes), 'quality', number, 'audio')],
          2,
        ),
      };
    });
  });

  onButton(composer, services, 'quality', (ctx, number, word) => {
    const offer = chatState.get(offerKey(number));
    if (offer?.number !== number) throw new UserError('That offer is too old. Send /formats again.', 'refused');
    const userId = ctx.from?.id ?? 0;
    submitWithCard(services, toLinkSet([{ url: offer.url }]), {
      origin: originOf(ctx),
      userId,
      mode: withPreferences(services, userId, modeFromWords(word)),
    });
    return undefined;
  });
  return composer;
}

/** The one link after a command, with its options. */
export function linkArgument(text: string, usage: string): { url: string; mode: Mode } {
  const { findings, mode } = readMessage(text);
  const [link, ...others] = findings;
  if (!link || others.length > 0) throw new UserError(`Use it with one link: ${usage}`);
  if (!isLink(link)) throw new UserError(`${link.text} is no link: ${link.reason}.`);
  return { url: link.url, mode };
}
