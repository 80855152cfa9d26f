import { Composer, type Context } from 'grammy';
import { replaceDownloads } from '../../actions/queue/replace.ts';
import { quoted } from '../../chat/offers/offer-view.ts';
import type { ChatStores } from '../../chat/stores/chat-stores.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { toLinkSet } from '../../links/list.ts';
import type { Question } from '../../links/message.ts';
import { changeMode, type Mode, modeWords } from '../../links/mode.ts';
import { splitWords } from '../../links/quoting.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { UserError } from '../../utils/errors.ts';
import { formatCount, shorten } from '../../utils/format.ts';
import { onButton, type Services, senderOf } from '../context.ts';
import { submitWithCard } from '../requests.ts';
import { commonMode, withModes } from './options.ts';
import type { FooterLink } from './post.ts';
import { MAX_REUSED_LINKS } from './replied.ts';

const MAX_FOOTER_BUTTONS = 4;
const MAX_NAMED_WORDS = 8;

/** The button under an offer. */
export function offerButtons(services: Services): Composer<Context> {
  const composer = new Composer<Context>();
  onButton(composer, services, 'offer', (ctx, id) => {
    const links = services.offerStore.linksOf(id);
    if (!links) throw new UserError('That offer is too old. Send the link again.', 'refused');
    const submit = (wanted: LinkToQueue[]): void =>
      submitWithCard(services, toLinkSet(wanted), { ...senderOf(ctx), mode: commonMode(wanted) });
    if (!links.some(({ requestKey }) => requestKey)) return void submit(links);
    return replaceDownloads(services.core, links, submit)
      ? 'This replaces the earlier download.'
      : 'You have chosen that already.';
  });
  return composer;
}

/** Lets a button replace what these links of a message download. More links than a button can take are left as they are. */
export const withRequestKeys = (links: LinkToQueue[], inboxId: number): LinkToQueue[] =>
  links.length > MAX_REUSED_LINKS ? links : links.map((link, at) => ({ ...link, requestKey: `${inboxId}.${at}` }));

/** What a card says about a phrase that was not obeyed, with a button for each reading. `which` tells its links from others. */
export function offersOfQuestion({ text, readings }: Question, links: LinkToQueue[], which = ''): NewOffer[] {
  const labels = new Set<string>();
  const ignored = readings.map(({ word, change }): NewOffer => {
    const changed = links
      .slice(0, MAX_REUSED_LINKS)
      .map((link) => ({ ...link, mode: changeMode(link.mode ?? {}, change) }));
    const at = changed.findIndex(({ mode }, index) => modeWords(mode) !== modeWords(links[index]?.mode ?? {}));
    const label = at < 0 ? '' : labelOf(changed[at]?.mode ?? {}, links[at]?.mode);
    const isPossible = links.length <= (change.name ? 1 : MAX_REUSED_LINKS);
    if (!label || !isPossible || labels.has(label)) return remark('ignored', word);
    labels.add(label);
    return { reason: 'ignored', text: word, label: `${label}${which}`, links: changed };
  });
  return [remark('unclear', text), ...ignored];
}

/** Names the words that changed the mode of any of the `links`, with a button for the modes that they have without them. */
export function offersOfDefault(words: string[], links: LinkToQueue[], defaults: LinkToQueue[]): NewOffer[] {
  const isChanged = ({ mode = {} }: LinkToQueue, at: number): boolean =>
    modeWords(mode) !== modeWords(defaults[at]?.mode ?? {});
  if (words.length === 0 || !links.some(isChanged)) return [];
  const remarks = words.slice(0, MAX_NAMED_WORDS).map((word) => remark('obeyed', word));
  if (links.length > MAX_REUSED_LINKS) return remarks;
  const unchanged = links.flatMap((link, at) =>
    isChanged(link, at) ? { ...link, mode: defaults[at]?.mode, force: false } : [],
  );
  return [...remarks, { reason: 'obeyed', text: '', label: 'Get my default instead', links: unchanged }];
}

const remark = (reason: NewOffer['reason'], text: string): NewOffer => ({ reason, text, label: '', links: [] });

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
