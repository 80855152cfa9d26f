import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tryLock } from '../../database/lock.ts';
import { UserError } from '../../utils/errors.ts';
import { makePrivateFolder } from '../../utils/files.ts';

/** The owner of attempts that run on other machines, and so outlive the process that began them. */
export const FLEET = 'fleet';

const SERVICE = 'service';

/** For a command that runs no tasks. It makes no file. */
export function isServiceRunning(databasePath: string): boolean {
  const path = join(locksFolder(databasePath), SERVICE);
  if (!existsSync(path)) return false;
  const lock = tryLock(path);
  lock?.release();
  return !lock;
}

const locksFolder = (databasePath: string): string => `${databasePath}-locks`;

/** A lock file that shows other processes that this one is alive and runs tasks. */
export class Owner {
  readonly name: string;
  private readonly folder: string;
  private readonly lock: { release(): void };

  constructor(databasePath: string, isService: boolean) {
    this.folder = makePrivateFolder(locksFolder(databasePath));
    this.name = `${isService ? SERVICE : 'get'}.${randomBytes(6).toString('hex')}`;
    const lock = this.acquire();
    if (!lock)
      throw new UserError(
        `Another autodl run is already using ${databasePath}. Stop it first, or use another DATA_DIR.`,
        'refused',
      );
    this.lock = lock;
  }

  isAlive(name: string): boolean {
    if (name === this.name) return true;
    const path = this.lockOf(name);
    // There is one service at a time, so any other is its dead predecessor.
    if (path === this.lockOf(this.name) || !existsSync(path)) return false;
    const lock = tryLock(path);
    lock?.release();
    if (lock) this.remove(name);
    return !lock;
  }

  isServiceAlive(): boolean {
    return this.isAlive(SERVICE);
  }

  release(): void {
    this.lock.release();
    this.remove(this.name);
  }

  /** Another process holds the lock for an instant while it checks whether the service is alive. */
  private acquire(): { release(): void } | undefined {
    for (const deadline = Date.now() + 100; Date.now() < deadline; ) {
      const lock = tryLock(this.lockOf(this.name));
      if (lock) return lock;
    }
    return undefined;
  }

  private lockOf(name: string): string {
    return join(this.folder, name.startsWith(SERVICE) ? SERVICE : name);
  }

  private remove(name: string): void {
    if (!name.startsWith(SERVICE)) rmSync(this.lockOf(name), { force: true });
  }
}
