import { type Batch, sizeOf } from '../queue/tasks/batch.ts';
import type { Task } from '../queue/tasks/task.ts';
import { formatBar, formatCount } from '../utils/format.ts';
import { describeProgress, fractionOf } from '../views/queue/progress.ts';
import { nameOf } from '../views/queue/tasks.ts';
import { printable } from './output.ts';

const PIPE_EVERY_MS = 10_000;

/** Bars that are redrawn on a terminal; plain lines, now and then, in a pipe. */
export class ProgressDisplay {
  private height = 0;
  private printedAt = Date.now();
  private hasExplainedWait = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  /** A line that stays. */
  note(text: string): void {
    this.clear();
    this.stream.write(`${printable(text)}\n`);
  }

  draw(batch: Batch, running: () => Task[], waiting: () => string | undefined): void {
    const { stream } = this;
    if (!stream.isTTY) {
      if (Date.now() - this.printedAt >= PIPE_EVERY_MS) this.printLines(running(), waiting);
      return;
    }
    const tasks = running().slice(0, Math.max((stream.rows || 24) - 3, 1));
    const rows = tasks.map(
      (task) =>
        `${formatBar(fractionOf(task.progress) ?? 0, 16)} ${describeProgress(task.progress).padEnd(36)} ${nameOf(task)}`,
    );
    const ended = sizeOf(batch) - batch.pending - batch.processing;
    rows.push(
      [`${formatCount(ended)} of ${formatCount(sizeOf(batch))} ended`, tasks.length === 0 && waiting()]
        .filter(Boolean)
        .join(' · '),
    );
    // Wrapping is off while drawing, so that each row takes one line however wide its letters are.
    stream.write(`${this.erase()}\x1b[?7l${rows.map(printable).join('\n')}\x1b[?7h\n`);
    this.height = rows.length;
  }

  clear(): void {
    if (this.height > 0) this.stream.write(this.erase());
    this.height = 0;
  }

  /** A wait may last an hour, so it is explained once. */
  private printLines(running: Task[], waiting: () => string | undefined): void {
    this.printedAt = Date.now();
    for (const task of running) this.note(`#${task.id} ${nameOf(task)}: ${describeProgress(task.progress)}`);
    const wait = running.length === 0 ? waiting() : undefined;
    if (wait && !this.hasExplainedWait) this.note(wait);
    this.hasExplainedWait = !!wait;
  }

  private erase(): string {
    return this.height > 0 ? `\x1b[${this.height}A\x1b[J` : '';
  }
}
