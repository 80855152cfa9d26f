import type { Episode, EpisodeRequest } from '../../attempt/episode.ts';
import { DAY } from '../../utils/time/spans.ts';

const PLAYLIST_SEASON = 1;
const NUMBERS_PER_DAY = 99;

type Order = EpisodeRequest['order'];

export const seasonOf = (order: Order): Episode['season'] =>
  order.by === 'position' ? PLAYLIST_SEASON : Number(order.day.slice(0, 4));

/** A number that is not among those taken in the season. */
export function freeEpisode(order: Order, taken: Set<number>): Episode['episode'] {
  const afterAll = (): number => [...taken].reduce((highest, number) => Math.max(highest, number), 0) + 1;
  // A video that was put between others cannot have its place, since numbers never change.
  if (order.by === 'position') return taken.has(order.index) ? afterAll() : order.index;

  // The month, the day, and two digits that grow with the time of day, so that the order of downloads does not matter.
  const dayStart = Number(order.day.slice(5).replace('-', '')) * 100;
  const wanted = dayStart + 1 + Math.floor(((order.second ?? 0) / DAY) * NUMBERS_PER_DAY);
  const ofDay = Array.from({ length: NUMBERS_PER_DAY }, (_, index) => dayStart + 1 + index);
  const nearestFirst = [
    ...ofDay.filter((number) => number >= wanted),
    ...ofDay.filter((number) => number < wanted).reverse(),
  ];
  let episode = nearestFirst.find((number) => !taken.has(number)) ?? dayStart + NUMBERS_PER_DAY + 1;
  while (taken.has(episode)) episode++;
  return episode;
}
