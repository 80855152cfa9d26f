import { close, closeSync, fdatasync, fstat, fstatSync, open, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { onDisk, smallCall } from './disk.ts';

/** A file on the download disk that is open for reading. */
export interface OpenFile {
  size(): Promise<number>;
  /** Fills `target` from `position` on, as far as one read goes. Returns how many bytes that was. */
  read(target: Buffer, position: number): Promise<number>;
  /** Waits until its bytes are on the disk. */
  sync(): Promise<void>;
}

export async function withOpenFile<T>(path: string, use: (file: OpenFile) => Promise<T>): Promise<T> {
  const descriptor = await smallCall(
    path,
    () => openSync(path, 'r'),
    () => promisify(open)(path, 'r'),
  );
  const readAsync = async (target: Buffer, position: number): Promise<number> =>
    (await promisify(read)(descriptor, target, 0, target.length, position)).bytesRead;
  try {
    return await use({
      size: async () =>
        (
          await smallCall(
            path,
            () => fstatSync(descriptor),
            () => promisify(fstat)(descriptor),
          )
        ).size,
      read: (target, position) =>
        smallCall(
          path,
          () => readSync(descriptor, target, 0, target.length, position),
          () => readAsync(target, position),
        ),
      sync: () => onDisk(() => promisify(fdatasync)(descriptor)),
    });
  } finally {
    await smallCall(
      path,
      () => closeSync(descriptor),
      () => promisify(close)(descriptor),
    );
  }
}
