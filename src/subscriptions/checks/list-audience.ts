import { addressOf } from './listing-order.ts';

// What the address of a list says about who sees it. Most addresses say nothing.

const CHANNEL = /^youtube\.com\/(?:@[^/?]+|(?:channel|c|user)\/[^/?]+)(?:\/(?:videos|shorts|streams))?\/?(?:\?|$)/;
/** Watch Later, liked videos, liked music, and feeds such as the history. */
const PERSONAL = /^(?:music\.)?youtube\.com\/(?:feed\/|.*[?&]list=(?:WL|LL|LM)(?:&|$))/;

export const isSameForEverybody = (url: string): boolean => CHANNEL.test(addressOf(url));

export const differsForEachAccount = (url: string): boolean => PERSONAL.test(addressOf(url));
