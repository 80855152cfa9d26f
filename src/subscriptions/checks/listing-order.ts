import type { LinkToQueue } from '../../queue/intake/new-task.ts';

// Collections in which a new entry always comes at the top. Any other may grow anywhere, and is listed whole.
const NEWEST_FIRST = [
  /^youtube\.com\/(?:@[^/?]+|(?:channel|c|user)\/[^/?]+)(?:\/(?:videos|shorts|streams))?\/?(?:\?(?:si|feature|sub_confirmation)=[^&]*)?$/,
  /^youtube\.com\/playlist\?list=UU(?!LP|PS|PV)/,
  /^tiktok\.com\/@[^/?]+\/?(?:\?|$)/,
  /^soundcloud\.com\/[^/?]+(?:\/tracks)?\/?(?:\?|$)/,
  /^twitch\.tv\/[^/?]+\/videos\/?$/,
];
const OLDEST_FIRST = /^youtube\.com\/.*[?&]list=(?:PL|OL)/;

export const listsNewestFirst = (url: string): boolean => NEWEST_FIRST.some((form) => form.test(addressOf(url)));

/** The entries of each list within a listing, such as each tab of a channel. */
export function splitIntoLists(links: LinkToQueue[]): LinkToQueue[][] {
  const lists = new Map<string, LinkToQueue[]>();
  for (const link of links) {
    const name = listNameOf(link);
    const list = lists.get(name) ?? [];
    list.push(link);
    lists.set(name, list);
  }
  return [...lists.values()];
}

export function listNameOf({ url, position }: LinkToQueue): string {
  const fields = position?.fields;
  return fields ? `${fields.playlist_id} ${fields.playlist_title}` : url;
}

/** By date. An entry with no date stays beside its neighbour, and a list with no dates comes last, in its own order. */
export function newestFirst(url: string, links: LinkToQueue[]): LinkToQueue[] {
  const growsAtEnd = OLDEST_FIRST.test(addressOf(url));
  const dated = splitIntoLists(growsAtEnd ? links.toReversed() : links).flatMap(withDates);
  return dated.sort((a, b) => b.date - a.date).map(({ link }) => link);
}

function withDates(list: LinkToQueue[]): { link: LinkToQueue; date: number }[] {
  const dates = list.map(({ facts }) => facts?.publishedAt ?? facts?.publishedBy);
  let date = dates.find((known) => known !== undefined) ?? 0;
  return list.map((link, index) => {
    date = dates[index] ?? date;
    return { link, date };
  });
}

export const addressOf = (url: string): string => url.replace(/^https?:\/\/(?:(?:www|m)\.)?|#.*/gi, '');
