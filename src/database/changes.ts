import { type FSWatcher, watch, writeFileSync } from 'node:fs';

/** Wakes whoever waits for the queue to change: at once in this process, and through a watched file in others. */
export class Changes {
  private readonly listeners = new Set<() => void>();
  private watcher: FSWatcher | undefined;

  constructor(private readonly path: string) {}

  /** For what an admin did, which a dispatcher in another process has to act on. */
  notifyAll(): void {
    this.notifyLocal();
    this.touch();
  }

  notifyLocal(): void {
    for (const listener of this.listeners) listener();
  }

  /** Returns a function that stops listening. */
  listen(listener: () => void): () => void {
    if (this.listeners.size === 0) this.watch();
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.watcher?.close();
    };
  }

  private watch(): void {
    try {
      this.touch();
      this.watcher = watch(this.path, { persistent: false }, () => this.notifyLocal()).on('error', () => {});
    } catch {
      // The system has no watches left. The dispatcher's periodic check still finds the change.
    }
  }

  private touch(): void {
    try {
      writeFileSync(this.path, '', { mode: 0o600 });
    } catch {
      // The dispatcher's periodic check still finds the change.
    }
  }
}
