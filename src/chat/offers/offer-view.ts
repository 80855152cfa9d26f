import { oneLine, shorten } from '../../utils/format.ts';
import { button, inRows } from '../messaging/buttons.ts';
import type { Keyboard } from '../messaging/text.ts';
import type { ChatStores } from '../stores/chat-stores.ts';
import type { Offer } from '../stores/offer-store.ts';

const MAX_SHOWN = 40;
const HEADINGS: Record<Offer['reason'], string> = {
  obeyed: 'Mode set by',
  unclear: 'Not understood',
  ignored: 'Ignored',
  footer: 'Not fetched from this post',
};

export interface OffersContent {
  lines: string[];
  buttons: Keyboard;
}

/** What a card says about the words of its request, and the parts that were not acted on. */
export const renderOffers = ({ offerStore }: ChatStores, batchId: number): OffersContent =>
  describeOffers(offerStore.inBatch(batchId, MAX_SHOWN));

export function describeOffers(offers: Offer[]): OffersContent {
  // A phrase that is one word is named once.
  const isShown = ({ reason, text }: Offer): boolean =>
    text !== '' && !(reason === 'unclear' && offers.some((other) => other.reason === 'ignored' && other.text === text));
  const lines = Object.entries(HEADINGS).flatMap(([reason, heading]) => {
    const texts = offers
      .filter((offer) => offer.reason === reason && isShown(offer))
      .map(({ text }) => quoted(text, 60));
    return texts.length > 0 ? `${heading}: ${[...new Set(texts)].join(', ')}` : [];
  });
  const buttons = offers.filter(({ label }) => label).map(({ id, label }) => button(label, 'offer', id));
  return { lines, buttons: inRows(buttons, 2) };
}

export const quoted = (text: string, length = 30): string => `“${shorten(oneLine(text), length)}”`;
