import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Item } from '../../library/item.ts';
import { type ArtworkShape, type ArtworkSource, writeArtwork, writePlainCover } from '../../media/artwork.ts';
import { KeyedMutex } from '../../utils/async/keyed-mutex.ts';
import { statOf } from '../../utils/disk/disk.ts';
import { makePrivateFolder, writeAtomically } from '../../utils/files.ts';
import { HttpError } from '../http/errors.ts';
import { mediaTypeOf } from './media-types.ts';
import { findOnDisk } from './on-disk.ts';

const KEPT_PICTURES = 5000;
const PRUNE_EVERY = 500;
const FFMPEG_MS = 20_000;
const NO_PICTURE = Buffer.alloc(0);

type Draw = (target: string, signal: AbortSignal) => Promise<void>;

/** JPEG pictures of items. Each is made when it is first asked for, one at a time, so that downloads keep the processor. */
export class ArtworkCache {
  private readonly turns = new KeyedMutex();
  private madeCount = 0;

  constructor(
    private readonly folder: string,
    private readonly scratch: string,
  ) {}

  /** Empty when the item has no picture. Nothing is made for a request that has been given up. */
  pictureOf(item: Item, shape: ArtworkShape, request: AbortSignal): Promise<Buffer> {
    return this.cached(`${item.id}-${Math.floor(item.finishedAt)}-${shape}.jpg`, async () => {
      const [main] = item.files;
      if (request.aborted || item.remote || !main) return undefined;
      if (!(await findOnDisk(main.path))) return undefined;
      for (const source of sourcesOf(item, main.path)) {
        const picture = await this.draw((target, signal) => writeArtwork(source, shape, target, signal));
        if (picture.length > 0) return picture;
      }
      return NO_PICTURE;
    });
  }

  plainCover(): Promise<Buffer> {
    return this.cached('plain-cover.jpg', () => this.draw(writePlainCover));
  }

  /** `make` gives undefined when it cannot tell now, and that is not remembered. */
  private async cached(name: string, make: () => Promise<Buffer | undefined>): Promise<Buffer> {
    const path = join(this.folder, name);
    const read = (): Promise<Buffer | undefined> => readFile(path).catch(() => undefined);
    const makeAndKeep = async (): Promise<Buffer> => {
      const picture = await make();
      if (picture) await this.keep(path, picture);
      return picture ?? NO_PICTURE;
    };
    return (await read()) ?? this.turns.run('ffmpeg', async () => (await read()) ?? makeAndKeep());
  }

  private async draw(draw: Draw): Promise<Buffer> {
    const target = join(this.scratch, 'artwork.jpg');
    const timeout = AbortSignal.timeout(FFMPEG_MS);
    await writeFile(target, '');
    await draw(target, timeout);
    if (timeout.aborted) throw new HttpError('unavailable', 'The picture took too long to make.');
    return readFile(target);
  }

  private async keep(path: string, picture: Buffer): Promise<void> {
    makePrivateFolder(this.folder);
    writeAtomically(path, picture);
    const isPruningDue = this.madeCount % PRUNE_EVERY === 0;
    this.madeCount++;
    if (isPruningDue) await this.removeOldest();
  }

  private async removeOldest(): Promise<void> {
    const paths = (await readdir(this.folder)).map((name) => join(this.folder, name));
    if (paths.length <= KEPT_PICTURES) return;
    const pictures = await Promise.all(paths.map(async (path) => ({ path, at: (await statOf(path))?.mtimeMs ?? 0 })));
    pictures.sort((a, b) => b.at - a.at);
    for (const { path } of pictures.slice(KEPT_PICTURES)) await rm(path, { force: true });
  }
}

/** The site's own thumbnail is best. A video's first frame is often black, so it is the last resort. */
function sourcesOf({ files, duration }: Item, mainPath: string): ArtworkSource[] {
  const sources = files.filter(({ role }) => role === 'thumbnail').map(({ path }) => ({ path, second: 0 }));
  if (!mediaTypeOf(mainPath).startsWith('audio/')) sources.push({ path: mainPath, second: (duration ?? 20) / 4 });
  return [...sources, { path: mainPath, second: 0 }];
}

export const jpegResponse = (picture: Buffer): Response =>
  new Response(picture, {
    headers: {
      'content-type': 'image/jpeg',
      'content-length': String(picture.length),
      'cache-control': 'private, max-age=86400',
    },
  });
