import { oneLine, shorten } from '../../utils/format.ts';
import { button, inRows } from '../messaging/buttons.ts';
import type { Keyboard } from '../messaging/text.ts';
import type { ChatStores } from '../stores/chat-stores.ts';
import type { Offer } from '../stores/offer-store.ts';

const MAX_SHOWN = 12;
const HEADINGS: Record<Offer['reason'], string> = {
  ignored: 'Ignored',
  footer: 'Not fetched from this post',
};

export interface OffersContent {
  lines: string[];
  buttons: Keyboard;
}

/** What a card says about the parts of its request that were not acted on. */
export const renderOffers = ({ offerStore }: ChatStores, batchId: number): OffersContent =>
  describeOffers(offerStore.inBatch(batchId, MAX_SHOWN));

export function describeOffers(offers: Offer[]): OffersContent {
  const lines = Object.entries(HEADINGS).flatMap(([reason, heading]) => {
    const texts = offers.filter((offer) => offer.reason === reason && offer.text).map(({ text }) => quoted(text));
    return texts.length > 0 ? `${heading}: ${[...new Set(texts)].join(', ')}` : [];
  });
  const buttons = offers.filter(({ label }) => label).map(({ id, label }) => button(label, 'offer', id));
  return { lines, buttons: inRows(buttons, 2) };
}

export const quoted = (text: string): string => `“${shorten(oneLine(text), 30)}”`;
