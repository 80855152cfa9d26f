/** Where in Telegram a request came from. */
export interface Origin {
  chatId: number;
  threadId?: number | null;
  replyTo?: number | null;
}
