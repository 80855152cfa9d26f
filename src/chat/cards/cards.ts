import { closeBatch, findBatch, tasksInBatch } from '../../actions/batches.ts';
import { pauseReasons } from '../../queue/pause.ts';
import { type Batch, isOver, sizeOf } from '../../queue/tasks/batch.ts';
import { failureOf } from '../../telegram/client.ts';
import type { ChatData } from '../chat-data.ts';
import { type Outbox, RANK } from '../telegram/outbox.ts';
import type { Content } from '../telegram/text.ts';
import type { Card } from './card-store.ts';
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
  /** Until then more of a paste may join the batch. */
  delayedUntil?: number;
}

// A list's first card waits this long for the list to be read, so that it can say how many links there were.
const READING_SECONDS = 10;

/** Keeps each open batch's card in step with the database, and tells its end once. */
export class Cards {
  private readonly drawn = new Map<number, Drawn>();

  constructor(
    private readonly data: ChatData,
    private readonly outbox: Outbox,
  ) {}

  delayFirstDraw(batch: number, seconds: number): void {
    this.drawn.set(batch, { signature: '', at: 0, delayedUntil: this.data.core.clock() + seconds });
  }

  isDelayed(batch: number): boolean {
    return (this.drawn.get(batch)?.delayedUntil ?? 0) > this.data.core.clock();
  }

  /** Returns when it wants to be called again, if nothing changes before. */
  refresh(): number {
    const { core, cardStore } = this.data;
    this.adoptSubscriptionBatches();
    const now = core.clock();
    const pauses = pauseReasons(core).length;
    let next = Infinity;
    for (const card of cardStore.open()) {
      const batch = findBatch(core, card.batchId);
      if (!batch) continue;
      const drawn = this.drawn.get(batch.id) ?? { signature: '', at: 0 };
      this.drawn.set(batch.id, drawn);
      const signature = `${signatureOf(batch)} ${pauses}`;
      const isUrgent = card.messageId === null || isOver(batch);
      const hasChanged = signature !== drawn.signature;
      const isActive = hasChanged || batch.processing > 0;
      const usualWait = isActive ? REDRAW.running : REDRAW.waiting;
      const wait = isUrgent && hasChanged ? 0 : usualWait;
      const dueAt = Math.max(drawn.at + wait * Math.max(this.outbox.pace, 0.05), drawn.delayedUntil ?? 0);
      if (dueAt > now) {
        next = Math.min(next, dueAt);
        continue;
      }
      Object.assign(drawn, { signature, at: now });
      next = Math.min(next, now + REDRAW.running * this.outbox.pace);
      const waitsForList =
        batch.state === 'reading' && card.messageId === null && now - batch.createdAt < READING_SECONDS;
      if (waitsForList) continue;
      this.outbox.push(card.chatId, {
        key: `card ${batch.id}`,
        rank: isUrgent ? RANK.result : RANK.progress,
        run: () => this.draw(batch.id, drawn),
      });
    }
    return next;
  }

  /** What a subscription queues gets a card in the chat where it was made, if it was made in one. */
  private adoptSubscriptionBatches(): void {
    const { core, cardStore } = this.data;
    for (const { batchId, subscriptionId } of cardStore.newSubscriptionBatches()) {
      const origin = cardStore.subscriptionChat(subscriptionId);
      core.db.transaction(() => {
        if (!origin) return closeBatch(core, batchId);
        cardStore.attach(batchId, origin);
        if (core.config.SEND_FILES === 'always') cardStore.sendAllFiles(batchId);
      });
    }
  }

  private async draw(id: number, drawn: Drawn): Promise<boolean> {
    const { core, cardStore } = this.data;
    const [batch, card] = [findBatch(core, id), cardStore.get(id)];
    if (!batch || !card || batch.state === 'closed') return false;
    const content = renderCard(this.data, batch, card);
    const hasChanged = JSON.stringify(content) !== drawn.content;
    try {
      if (card.messageId === null || hasChanged) await this.show(batch, card, content);
      drawn.content = JSON.stringify(content);
    } catch (error) {
      if (failureOf(error).kind === 'refused' && isOver(batch)) this.close(batch);
      throw error;
    }
    if (isOver(batch) && this.needsSummary(batch, card))
      this.outbox.push(card.chatId, { key: `summary ${id}`, rank: RANK.result, run: () => this.summarize(batch) });
    else if (isOver(batch)) this.close(batch);
    return hasChanged;
  }

  private async show(batch: Batch, card: Card, content: Content): Promise<void> {
    if (card.messageId !== null) {
      const exists = await this.outbox.edit(card.chatId, card.messageId, content);
      // A card that the admin deleted comes back only to tell the end of a single link.
      const comesBack = isOver(batch) && isSingle(batch);
      if (exists || !comesBack) return;
    }
    this.data.cardStore.setMessage(batch.id, await this.outbox.send(card, content));
  }

  private needsSummary(batch: Batch, card: Card): boolean {
    const { core, deliveries } = this.data;
    const wasShownBefore = card.messageId !== null;
    if (!isSingle(batch)) return sizeOf(batch) > 0 && (wasShownBefore || batch.failed > 0);
    const [task] = tasksInBatch(core, batch.id, 'own', 1);
    if (!task || !wasShownBefore || batch.cancelled > 0) return false;
    const fileFollows = task.status === 'completed' && deliveries.isPending(task.id, card.chatId);
    return !fileFollows && core.clock() - task.addedAt > RING_AFTER_SECONDS;
  }

  private async summarize(batch: Batch): Promise<boolean> {
    const card = this.data.cardStore.get(batch.id);
    if (!card || !this.isAsDrawn(batch)) return false;
    const content = isSingle(batch)
      ? { text: batch.failed > 0 ? '❌ This one failed.' : '✅ This one is done.' }
      : renderSummary(this.data, batch);
    await this.outbox.send({ ...card, replyTo: card.messageId }, content);
    this.close(batch);
    return true;
  }

  /** A retry, or more of a paste, may have come while the message was on its way. */
  private isAsDrawn(batch: Batch): boolean {
    const current = findBatch(this.data.core, batch.id);
    return !!current && signatureOf(current) === signatureOf(batch);
  }

  private close(batch: Batch): void {
    if (!this.isAsDrawn(batch)) return;
    closeBatch(this.data.core, batch.id);
    this.drawn.delete(batch.id);
  }
}

const signatureOf = ({ state, pending, processing, completed, failed, cancelled, receipt }: Batch): string =>
  [state, pending, processing, completed, failed, cancelled, receipt.duplicates, receipt.invalid].join();
