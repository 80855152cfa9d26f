import { type OpenFile, withOpenFile } from '../../../utils/disk/open-file.ts';

const BLOCK_BYTES = 16_384;

/**
 * How a file's framing ends. `cut` is inside a part whose length the file states. `midFrame` is inside the last frame
 * of a stream, which is also how a good recording of a broadcast may end. `insideIndexedData` is as `cut`, unless
 * every packet that the file's index lists is there.
 */
export type Ending = 'clean' | 'midFrame' | 'cut' | 'insideIndexedData';

export const withBytes = <T>(path: string, read: (file: Bytes) => Promise<T>): Promise<T> =>
  withOpenFile(path, async (file) => read(new Bytes(file, await file.size())));

/** An open file. It keeps the block that it read last, since headers often lie close together. */
export class Bytes {
  private block = { position: 0, data: Buffer.alloc(0) };

  constructor(
    private readonly file: OpenFile,
    readonly size: number,
  ) {}

  /** Past its end, the file reads as zeros. */
  async at(position: number, length: number): Promise<Buffer> {
    const offset = position - this.block.position;
    if (offset >= 0 && offset + length <= this.block.data.length)
      return this.block.data.subarray(offset, offset + length);
    const data = Buffer.alloc(Math.max(length, BLOCK_BYTES));
    const available = Math.min(data.length, this.size - position);
    for (let filled = 0; filled < available; ) {
      const bytesRead = await this.file.read(data.subarray(filled, available), position + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    this.block = { position, data };
    return data.subarray(0, length);
  }

  /** At most `length` bytes from `position` on. */
  from(position: number, length: number): Promise<Buffer> {
    return this.at(position, Math.max(Math.min(length, this.size - position), 0));
  }

  /** At most `length` bytes from the end, and none from before `start`. */
  tail(length: number, start = 0): Promise<Buffer> {
    return this.from(Math.max(this.size - length, start), length);
  }
}
