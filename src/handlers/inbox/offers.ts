import { Composer, type Context } from 'grammy';
import { quoted } from '../../chat/offers/offer-view.ts';
import type { ChatStores } from '../../chat/stores/chat-stores.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { toLinkSet } from '../../links/list.ts';
import { type Mode, modeWords } from '../../links/mode.ts';
import { splitWords } from '../../links/quoting.ts';
import type { AskedOptions } from '../../links/wishes/read-words.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { UserError } from '../../utils/errors.ts';
import { formatCount, shorten } from '../../utils/format.ts';
import { onButton, type Services, senderOf } from '../context.ts';
import { submitWithCard } from '../requests.ts';
import { commonMode, withModes } from './options.ts';
import type { FooterLink } from './post.ts';
import { MAX_REUSED_LINKS } from './replied.ts';

const MAX_FOOTER_BUTTONS = 4;

/** The button under an offer. */
export function offerButtons(services: Services): Composer<Context> {
  const offers = services.offerStore;
  const composer = new Composer<Context>();
  onButton(composer, services, 'offer', (ctx, id) => {
    const links = offers.linksOf(id);
    if (!links) throw new UserError('That offer is too old. Send the link again.', 'refused');
    submitWithCard(services, toLinkSet(links), { ...senderOf(ctx), mode: commonMode(links) });
    return undefined;
  });
  return composer;
}

export function offersOfIgnored(
  stores: ChatStores,
  userId: number,
  links: LinkToQueue[],
  options: AskedOptions,
): NewOffer[] {
  const hasButton = links.length <= MAX_REUSED_LINKS;
  return options.ignored.map(({ text, mode }) => {
    const canObey = hasButton && modeWords(mode) !== modeWords(options.mode) && (!mode.name || links.length === 1);
    if (!canObey) return { reason: 'ignored', text, label: '', links: [] };
    return {
      reason: 'ignored',
      text,
      label: labelOf(mode, options.mode),
      links: withModes(stores, userId, links, mode),
    };
  });
}

export function offersOfFooter(stores: ChatStores, userId: number, footer: FooterLink[], mode: Mode): NewOffer[] {
  const offer = (text: string, label: string, chosen: FooterLink[]): NewOffer => {
    const links = chosen.map(({ url }) => ({ url }));
    return { reason: 'footer', text, label, links: withModes(stores, userId, links, { ...mode, name: undefined }) };
  };
  const singles = footer.slice(0, MAX_FOOTER_BUTTONS).map((link) => {
    const text = /[\p{L}\p{N}]/u.test(link.label) ? link.label : new URL(link.url).hostname;
    return offer(text, `Get ${quoted(text)}`, [link]);
  });
  if (footer.length <= MAX_FOOTER_BUTTONS) return singles;
  return [...singles, offer('', `Get all ${formatCount(footer.length)}`, footer)];
}

/** Names what the mode has beyond the one that is being downloaded. */
export function labelOf(mode: Mode, current: Mode = {}): string {
  const known = splitWords(modeWords(current));
  const added = splitWords(modeWords(mode)).filter((word) => !known.includes(word));
  const words = added.join(' ').replace('audio:mp3', 'audio').replace('audio:', 'audio ');
  return `Get ${shorten(words || 'video', 30)}`;
}
