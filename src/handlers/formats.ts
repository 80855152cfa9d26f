import { Composer, type Context } from 'grammy';
import { button, inRows } from '../chat/telegram/buttons.ts';
import { bold, lines } from '../chat/telegram/text.ts';
import { identify } from '../links/identity.ts';
import { readMessage } from '../links/message.ts';
import { type Mode, modeFromWords, qualityName } from '../links/mode.ts';
import { isLink } from '../links/validate.ts';
import { UserError } from '../utils/errors.ts';
import { oneLine, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { describeQuality, describeSubtitles, expectResult, refuseIfHeld } from '../views/tasks.ts';
import { inBackground, onButton, originOf, type Services } from './context.ts';
import { orderLink, withPreferences } from './requests.ts';

// A button has no room for a link, so the latest offers are kept in a ring.
const KEPT_OFFERS = 100;

export function formats(services: Services): Composer<Context> {
  const { core, pool } = services;
  const composer = new Composer<Context>();

  composer.command('formats', (ctx) => {
    const { url } = linkArgument(ctx.match, '/formats <link>');
    const warning = services.fleetWarning();
    if (warning) throw new UserError(warning, 1);
    refuseIfHeld(core, identify(url).site);
    inBackground(services, ctx, async () => {
      const offer = expectResult(await pool.lookUp('formats', url), 'formats');
      const number = (core.state.get<number>('offers') ?? 0) + 1;
      core.state.set('offers', number);
      core.state.set(`offer ${number % KEPT_OFFERS}`, { number, url });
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
    const offer = core.state.get<{ number: number; url: string }>(`offer ${number % KEPT_OFFERS}`);
    if (offer?.number !== number) throw new UserError('That offer is too old. Send /formats again.', 1);
    const userId = ctx.from?.id ?? 0;
    orderLink(core, offer.url, {
      origin: originOf(ctx),
      userId,
      mode: withPreferences(core, userId, modeFromWords(word)),
    });
    return undefined;
  });
  return composer;
}

/** The one link after a command, with its mode words. */
export function linkArgument(text: string, usage: string): { url: string; mode: Mode } {
  const { findings, mode } = readMessage(text);
  const [link, ...others] = findings;
  if (!link || others.length > 0) throw new UserError(`Use it with one link: ${usage}`);
  if (!isLink(link)) throw new UserError(`${link.text} is no link: ${link.reason}.`);
  return { url: link.url, mode };
}
