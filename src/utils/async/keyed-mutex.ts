/** Runs the jobs of one key one after another, and those of different keys side by side. */
export class KeyedMutex {
  private readonly last = new Map<string, Promise<void>>();

  run<T>(key: string, job: () => Promise<T>): Promise<T> {
    const result = Promise.resolve(this.last.get(key)).then(job);
    const forget = (): void => {
      if (this.last.get(key) === ended) this.last.delete(key);
    };
    const ended = result.then(forget, forget);
    this.last.set(key, ended);
    return result;
  }

  /** Whether a job of this key runs or waits. */
  has(key: string): boolean {
    return this.last.has(key);
  }
}
