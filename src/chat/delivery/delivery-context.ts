import type { FileSenderOptions } from './sender-options.ts';
import type { Uploader } from './uploader.ts';

export interface DeliveryContext extends FileSenderOptions {
  uploader: Uploader;
  /** For the temporary files of this message. */
  folder: string;
  /** Retries the write for as long as the database cannot take it, so that what has gone out is not sent again. */
  record(write: () => void): Promise<void>;
}
