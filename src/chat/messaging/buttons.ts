import type { InlineKeyboardButton } from 'grammy/types';

/** What each button carries. It all has to fit in 64 bytes, so it names rows and never holds a link. */
export interface ButtonData {
  cancel: [batch: number];
  retry: [batch: number];
  again: [batch: number];
  keepPartial: [batch: number];
  sendAll: [batch: number];
  stopSending: [batch: number];
  sendRest: [batch: number];
  retryFailed: [];
  playlist: [task: number];
  send: [task: number];
  parts: [task: number];
  resend: [delivery: number];
  stop: [task: number];
  details: [task: number];
  qualities: [task: number];
  /** The same video in another mode. */
  convert: [task: number, word: string];
  fit: [task: number, maxBytes: number];
  page: [page: number];
  clearPending: [lastTask: number];
  clearUnplaced: [lastTask: number];
  deleteItem: [item: number];
  undoDelete: [item: number];
  restoreItem: [item: number];
  askEmptyTrash: [];
  emptyTrash: [lastNumber: number];
  unsubscribe: [subscription: number];
  prune: [subscription: number, agreedCount: number];
  dismiss: [];
  offer: [offer: number];
  help: [topic: string];
  quality: [offer: number, word: string];
  setting: [name: string, value: string];
  member: [kind: string, verb: string, digest: string];
  subscription: [verb: string, id: number];
  choices: [subscription: number, menu: string];
  choose: [subscription: number, words: string];
  typeChoice: [subscription: number, menu: string];
  confirmChoices: [subscription: number, digest: string, agreedCount?: number];
  subscriptionList: [verb: string, upload: number];
}

export type ButtonAction = keyof ButtonData;

export const button = <A extends ButtonAction>(
  text: string,
  action: A,
  ...data: ButtonData[A]
): InlineKeyboardButton => ({
  text,
  callback_data: JSON.stringify([action, ...data]),
});

export function readButton<A extends ButtonAction>(action: A, data: string | undefined): ButtonData[A] | undefined {
  try {
    return data?.startsWith(`["${action}"`) ? ((JSON.parse(data) as unknown[]).slice(1) as ButtonData[A]) : undefined;
  } catch {
    return undefined;
  }
}

export function inRows(buttons: InlineKeyboardButton[], width: number): InlineKeyboardButton[][] {
  return Array.from({ length: Math.ceil(buttons.length / width) }, (_, row) =>
    buttons.slice(row * width, (row + 1) * width),
  );
}
