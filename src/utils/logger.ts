import { chmodSync, closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { type DestinationStream, type Level, type Logger, multistream, pino } from 'pino';
import { createStream, type RotatingFileStream } from 'rotating-file-stream';
import { makePrivateFolder } from './files.ts';
import { redact } from './redact.ts';
import { within } from './time.ts';

export type { Logger };

const REOPEN_MS = 60_000;

export interface LogOptions {
  level: Level | 'silent';
  folder: string;
  /** Each program has its own file, since two processes must not rotate one. */
  file: string;
  console: NodeJS.WriteStream | undefined;
}

export async function openLog(options: LogOptions): Promise<{ log: Logger; close(): Promise<void> }> {
  const path = join(makePrivateFolder(options.folder), options.file);
  closeSync(openSync(path, 'a', 0o600));
  chmodSync(path, 0o600);
  const open = (): RotatingFileStream =>
    // A full disk or a closed pipe must not take the program down with its log.
    createStream(options.file, { path: options.folder, size: '10M', rotate: 5, mode: 0o600 }).on('error', () => {
      setTimeout(reopen, REOPEN_MS).unref();
    });
  let file = open();
  function reopen(): void {
    if (file.destroyed) file = open();
  }
  options.console?.on('error', () => {});
  const streams: DestinationStream[] = [{ write: (line) => void (file.destroyed || file.write(line)) }];
  if (options.console) streams.push(await consoleStream(options.console));
  const log = pino(
    { level: options.level, base: undefined, hooks: { streamWrite: (line) => redact(line) } },
    multistream(streams.map((stream) => ({ level: 'trace', stream }))),
  );
  const close = async (): Promise<void> => {
    await within(1, new Promise((resolve) => file.end(resolve)));
  };
  return { log, close };
}

async function consoleStream(stream: NodeJS.WriteStream): Promise<DestinationStream> {
  if (!stream.isTTY) return stream;
  const { build } = await import('pino-pretty');
  return build({ destination: stream, sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' });
}

/** Logs the start and the end of an outage once each, however often it is met in between. */
export class Outage {
  /** Set while the outage lasts. */
  cause: string | undefined;

  constructor(
    private readonly log: Logger,
    private readonly subject: string,
  ) {}

  begin(cause: string): void {
    if (this.cause === undefined) this.log.warn(`${this.subject} is unavailable: ${cause}`);
    this.cause = cause;
  }

  end(): void {
    if (this.cause !== undefined) this.log.info(`${this.subject} is available again`);
    this.cause = undefined;
  }
}
