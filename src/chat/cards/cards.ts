import { closeBatch, findBatch, tasksInBatch } from '../../actions/queue/batches.ts';
import { pauseCount } from '../../actions/queue/status.ts';
import { failureOf } from '../../bot-api/failures.ts';
import { type Batch, isOver, sizeOf } from '../../queue/tasks/batch.ts';
import type { ChatData } from '../chat-data.ts';
import { LateWrites, type WriteContext } from '../late-writes.ts';
import { type Outbox, RANK } from '../messaging/outbox.ts';
import type { Content } from '../messaging/text.ts';
import type { Card } from '../stores/card-store.ts';
import { countSkipped, fileFollows, isSingle, renderCard, renderSummary } from './card-view.ts';
import { redrawWait } from './redraw-wait.ts';

const MIN_PACE = 0.05;
// An edit is silent, so a download that took this long also ends with a message.
const RING_AFTER_SECONDS = 60;

interface Drawn {
  isDrawing?: boolean;
  signature: string;
  at: number;
  /** When the download or the list that it shows began. */
  since?: number;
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
  private readonly lateWrites: LateWrites;

  constructor(
    private readonly data: ChatData & WriteContext,
    private readonly outbox: Outbox,
  ) {
    this.lateWrites = new LateWrites(data);
  }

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
    const pauses = pauseCount(core);
    const pace = Math.max(this.outbox.pace, MIN_PACE);
    let next = Infinity;
    for (const card of cardStore.open()) {
      const batch = findBatch(core, card.batchId);
      if (!batch || this.lateWrites.isWaiting(batch.id)) continue;
      const drawn = this.drawn.get(batch.id) ?? { signature: '', at: 0 };
      this.drawn.set(batch.id, drawn);
      const signature = `${signatureOf(batch)} ${pauses} ${card.chatId}`;
      const isUrgent = card.messageId === null || isOver(batch);
      const hasChanged = signature !== drawn.signature;
      const beginsAnew = hasChanged && (isSingle(batch) || batch.processing === 0);
      if (beginsAnew || drawn.since === undefined) drawn.since = now;
      const usualWait = redrawWait((now - drawn.since) / pace, hasChanged || batch.processing > 0) * pace;
      const wait = isUrgent && hasChanged ? 0 : usualWait;
      const dueAt = Math.max(drawn.at + wait, drawn.delayedUntil ?? 0);
      if (dueAt > now) {
        next = Math.min(next, dueAt);
        continue;
      }
      Object.assign(drawn, { signature, at: now });
      next = Math.min(next, now + redrawWait(0, true) * pace);
      const waitsForList =
        batch.state === 'reading' && card.messageId === null && now - batch.createdAt < READING_SECONDS;
      if (waitsForList) continue;
      this.outbox.push(card.chatId, {
        key: `card ${batch.id}`,
        rank: isUrgent ? RANK.result : RANK.progress,
        run: () => this.drawOnce(batch.id, drawn),
      });
    }
    return next;
  }

  /** What a subscription queues gets a card in the chat where it was made, if it was made in one. */
  private adoptSubscriptionBatches(): void {
    const { core, cardStore, transactions } = this.data;
    for (const { batchId, subscriptionId } of cardStore.newSubscriptionBatches()) {
      const origin = cardStore.subscriptionChat(subscriptionId);
      transactions.transaction(() => {
        if (!origin) return closeBatch(core, batchId);
        cardStore.attach(batchId, origin);
        if (core.config.SEND_FILES === 'always') cardStore.sendAllFiles(batchId);
      });
    }
  }

  /** When a group becomes a supergroup, the jobs of its old and its new id run side by side, and each would send the card. */
  private async drawOnce(id: number, drawn: Drawn): Promise<boolean> {
    if (drawn.isDrawing) {
      drawn.signature = '';
      return false;
    }
    drawn.isDrawing = true;
    try {
      return await this.draw(id, drawn);
    } finally {
      drawn.isDrawing = false;
    }
  }

  private async draw(id: number, drawn: Drawn): Promise<boolean> {
    const { core, cardStore } = this.data;
    const [batch, card] = [findBatch(core, id), cardStore.get(id)];
    if (!batch || !card || batch.state === 'closed' || this.lateWrites.isWaiting(id)) return false;
    const content = renderCard(this.data, batch, card);
    const hasChanged = card.messageId === null || JSON.stringify(content) !== drawn.content;
    try {
      if (hasChanged) await this.show(batch, card, content);
      drawn.content = JSON.stringify(content);
    } catch (error) {
      if (failureOf(error).kind === 'refused' && isOver(batch)) this.close(batch);
      throw error;
    }
    if (!isOver(batch) || this.lateWrites.isWaiting(id)) return hasChanged;
    if (this.needsSummary(batch, card))
      this.outbox.push(card.chatId, { key: `summary ${id}`, rank: RANK.result, run: () => this.summarize(batch) });
    else this.lateWrites.write(id, () => this.close(batch));
    return hasChanged;
  }

  private async show(batch: Batch, card: Card, content: Content): Promise<void> {
    const { cardStore } = this.data;
    if (card.messageId !== null) {
      const exists = await this.outbox.edit(card.chatId, card.messageId, content);
      const hasMoved = cardStore.get(batch.id)?.chatId !== card.chatId;
      // A card that the admin deleted comes back only to tell the end of a single link.
      const comesBack = hasMoved || (isOver(batch) && isSingle(batch));
      if (exists || !comesBack) return;
    }
    const isSilent = card.messageId !== null || fileFollows(this.data, batch, card);
    const messageId = await this.outbox.send(card, { ...content, isSilent });
    this.lateWrites.write(batch.id, () => cardStore.setMessage(batch.id, messageId));
  }

  private needsSummary(batch: Batch, card: Card): boolean {
    const { core } = this.data;
    const wasShownBefore = card.messageId !== null;
    const follows = fileFollows(this.data, batch, card);
    if (!isSingle(batch)) {
      if (batch.failed > 0) return true;
      const hasNews = sizeOf(batch) > countSkipped(this.data, batch);
      return hasNews && wasShownBefore && !follows;
    }
    const [task] = tasksInBatch(core, batch.id, 'own', 1);
    if (!task || !wasShownBefore || batch.cancelled > 0 || follows) return false;
    // A card that expected a file was sent silently, so the phone has not rung yet.
    return !!card.expectsFile || (task.kind !== 'skipped' && core.clock() - task.addedAt > RING_AFTER_SECONDS);
  }

  private async summarize(batch: Batch): Promise<boolean> {
    const { cardStore, sentMessages } = this.data;
    const card = cardStore.get(batch.id);
    if (!card || !this.isAsDrawn(batch) || this.lateWrites.isWaiting(batch.id)) return false;
    const content = { ...renderSummary(this.data, batch, card), isSilent: fileFollows(this.data, batch, card) };
    try {
      const messageId = await this.outbox.send({ ...card, replyTo: card.messageId }, content);
      this.lateWrites.write(batch.id, () => {
        sentMessages.add({ chatId: card.chatId, messageId }, { batchId: batch.id });
        this.close(batch);
      });
      return true;
    } catch (error) {
      if (failureOf(error).kind === 'refused') this.close(batch);
      throw error;
    }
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
