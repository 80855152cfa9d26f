import { noticesAfter } from '../../actions/notices.ts';
import { failureOf } from '../../bot-api/failures.ts';
import type { NoticeEvent } from '../../notices/notice.ts';
import { describeNotice } from '../../views/notices.ts';
import type { ChatData } from '../chat-data.ts';
import { LateWrites, type WriteContext } from '../late-writes.ts';
import type { Outbox } from '../messaging/outbox.ts';
import { RANK } from '../messaging/outbox.ts';
import { chatKey } from '../stores/chat-state.ts';
import type { UnsentNotice } from '../stores/unsent-notice-store.ts';

const LAST_WORDED = chatKey<number>('last event in chat');
const ICONS: Partial<Record<NoticeEvent['type'], string>> = { 'storage-paused': '⏸', 'storage-recovered': '▶️' };

/** Words each new notice for the chats that should hear of it, and sends it. */
export class NoticeSender {
  private readonly lateWrites: LateWrites;

  constructor(
    private readonly data: ChatData & WriteContext,
    private readonly outbox: Outbox,
  ) {
    this.lateWrites = new LateWrites(data);
  }

  refresh(): void {
    this.wordNewNotices();
    for (const notice of this.data.unsentNotices.all())
      this.outbox.push(notice.chatId, { key: `notice ${notice.id}`, rank: RANK.result, run: () => this.send(notice) });
  }

  private wordNewNotices(): void {
    const { core, chatState, transactions } = this.data;
    if (core.config.TELEGRAM_ADMIN_IDS.length === 0) return;
    const lastWorded = chatState.get(LAST_WORDED);
    const notices = noticesAfter(core, lastWorded ?? 0);
    if (lastWorded !== undefined && notices.length === 0) return;
    // A bot that is added to a running installation does not report what is long over.
    const news = lastWorded === undefined ? notices.filter(({ isOngoing }) => isOngoing) : notices;
    transactions.transaction(() => {
      for (const { event } of news) {
        const text = `${ICONS[event.type] ?? '⚠️'} ${describeNotice(event, (command) => `/${command}`)}`;
        for (const chatId of this.audienceOf(event)) this.data.unsentNotices.add(chatId, text);
      }
      chatState.set(LAST_WORDED, notices.at(-1)?.id ?? 0);
    });
  }

  private audienceOf(event: NoticeEvent): number[] {
    const origin = 'subscriptionId' in event ? this.data.cardStore.subscriptionChat(event.subscriptionId) : undefined;
    return origin ? [origin.chatId] : this.data.core.config.TELEGRAM_ADMIN_IDS;
  }

  private async send({ id, chatId, text }: UnsentNotice): Promise<boolean> {
    if (this.lateWrites.isWaiting(id) || !this.data.unsentNotices.has(id)) return false;
    await this.outbox.send({ chatId }, { text }).catch((error) => {
      if (failureOf(error).kind !== 'refused') throw error;
    });
    this.lateWrites.write(id, () => this.data.unsentNotices.markSent(id));
    return true;
  }
}
