import type { Core } from '../../core.ts';
import { type Batch, isOver, sizeOf } from '../../queue/tasks/batch-store.ts';
import { failureOf } from '../../telegram/client.ts';
import { pauseReasons } from '../../views/tasks.ts';
import { type Outbox, RANK } from '../telegram/outbox.ts';
import { isSingle, renderCard, renderSummary } from './card-view.ts';

// In units of the outbox's pace.
const REDRAW = { running: 2, waiting: 30 };
// An edit is silent, so a download that took this long also ends with a message.
const RING_AFTER_SECONDS = 60;

interface Drawn {
  signature: string;
  at: number;
  /** As last sent, so that an edit that would change nothing is not made. */
  content?: string;
  /** Until then more of a paste may join it. */
  heldUntil?: number;
}

/** Keeps each open batch's card in step with the database, and tells its end once. */
export class Cards {
  private readonly drawn = new Map<number, Drawn>();

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
  ) {}

  hold(batch: number, seconds: number): void {
    this.drawn.set(batch, { signature: '', at: 0, heldUntil: this.core.clock() + seconds });
  }

  isHeld(batch: number): boolean {
    return (this.drawn.get(batch)?.heldUntil ?? 0) > this.core.clock();
  }

  /** Returns when it wants to be called again, if nothing changes before. */
  refresh(): number {
    const now = this.core.clock();
    const paused = pauseReasons(this.core).length;
    let next = Infinity;
    for (const batch of this.core.batches.unclosed()) {
      const drawn = this.drawn.get(batch.id) ?? { signature: '', at: 0 };
      this.drawn.set(batch.id, drawn);
      const signature = `${signatureOf(batch)} ${paused}`;
      const urgent = batch.cardId === null || isOver(batch);
      const changed = signature !== drawn.signature;
      const wait = urgent && changed ? 0 : changed || batch.processing > 0 ? REDRAW.running : REDRAW.waiting;
      const dueAt = Math.max(drawn.at + wait * Math.max(this.outbox.pace, 0.05), drawn.heldUntil ?? 0);
      if (dueAt > now) {
        next = Math.min(next, dueAt);
        continue;
      }
      Object.assign(drawn, { signature, at: now });
      next = Math.min(next, now + REDRAW.running * this.outbox.pace);
      // A list's first card waits until it can say how many links there were.
      if (batch.state === 'reading' && batch.cardId === null && now - batch.createdAt < 10) continue;
      this.outbox.push(batch.chatId ?? 0, {
        key: `card ${batch.id}`,
        rank: urgent ? RANK.result : RANK.progress,
        run: () => this.draw(batch.id, drawn),
      });
    }
    return next;
  }

  private async draw(id: number, drawn: Drawn): Promise<boolean> {
    const { core, outbox } = this;
    const batch = core.batches.get(id);
    if (!batch?.chatId || batch.state === 'closed') return false;
    const origin = { ...batch, chatId: batch.chatId };
    const card = renderCard(core, batch);
    const content = JSON.stringify(card);
    const changed = content !== drawn.content;
    try {
      if (batch.cardId === null) core.batches.setCard(id, await outbox.send(origin, card));
      // A card that the admin deleted comes back only to tell the end.
      else if (changed && !(await outbox.edit(batch.chatId, batch.cardId, card)) && isOver(batch) && isSingle(batch)) {
        core.batches.setCard(id, await outbox.send(origin, card));
      }
      drawn.content = content;
    } catch (error) {
      if (failureOf(error).kind === 'refused' && isOver(batch)) this.close(batch);
      throw error;
    }
    if (isOver(batch) && this.needsSummary(batch))
      outbox.push(batch.chatId, { key: `summary ${id}`, rank: RANK.result, run: () => this.summarize(batch) });
    else if (isOver(batch)) this.close(batch);
    return changed;
  }

  private needsSummary(batch: Batch): boolean {
    const { core } = this;
    if (!isSingle(batch)) return sizeOf(batch) > 0 && (batch.cardId !== null || batch.failed > 0);
    const [task] = core.queries.inBatch(batch.id, 'own', 1);
    const fileFollows = task?.status === 'completed' && core.deliveries.isOwed(task.id, batch.chatId ?? 0);
    return (
      !!task &&
      batch.cardId !== null &&
      batch.cancelled === 0 &&
      !fileFollows &&
      core.clock() - task.addedAt > RING_AFTER_SECONDS
    );
  }

  private async summarize(batch: Batch): Promise<boolean> {
    if (!this.isAsDrawn(batch)) return false;
    const replyTo = this.core.batches.get(batch.id)?.cardId;
    const content = isSingle(batch)
      ? { text: batch.failed > 0 ? '❌ This one failed.' : '✅ This one is done.' }
      : renderSummary(this.core, batch);
    await this.outbox.send({ ...batch, chatId: batch.chatId ?? 0, replyTo }, content);
    this.close(batch);
    return true;
  }

  /** A retry, or more of a paste, may have come while the message was on its way. */
  private isAsDrawn(batch: Batch): boolean {
    const now = this.core.batches.get(batch.id);
    return !!now && signatureOf(now) === signatureOf(batch);
  }

  private close(batch: Batch): void {
    if (!this.isAsDrawn(batch)) return;
    this.core.batches.setState(batch.id, 'closed');
    this.drawn.delete(batch.id);
  }
}

const signatureOf = ({ state, pending, processing, completed, failed, cancelled, receipt }: Batch): string =>
  [state, pending, processing, completed, failed, cancelled, receipt.duplicates, receipt.invalid].join();
