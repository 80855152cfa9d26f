import type { Item } from '../../library/item.ts';
import { modeFromWords } from '../../links/mode.ts';

/** The item with the size of its picture. An earlier release recorded none, so then it is read from the file. */
export async function withPicture(item: Item): Promise<Item> {
  const [main] = item.files;
  if (item.picture || !main || item.remote || modeFromWords(item.mode).audio) return item;
  const { pictureOf } = await import('../../download/verify/picture-of.ts');
  return { ...item, picture: (await pictureOf(main.path).catch(() => undefined)) ?? null };
}

/** One after another, since some files take a run of ffprobe. */
export async function withPictures(items: Item[]): Promise<Item[]> {
  const measured: Item[] = [];
  for (const item of items) measured.push(await withPicture(item));
  return measured;
}
