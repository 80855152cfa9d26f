import type { SendState } from '../../fleet/protocol.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import { workerNote } from './file-view.ts';
import type { FileOutcome, Outgoing } from './outgoing.ts';

/** Has the worker send a file that only it can see. The file keeps its lane only while the worker says that it is sending. */
export async function askWorker(
  { remoteSend, deliveries, uploader, record, signal }: DeliveryContext,
  delivery: Delivery,
  { path, caption, role, item, index }: Outgoing,
  key: string,
): Promise<FileOutcome> {
  const { chatId, threadId, replyTo } = delivery;
  const worker = item.worker ?? '';
  const request = {
    id: [delivery.id, index, delivery.resumptions, key].join(' '),
    path,
    title: caption,
    origin: { chatId, threadId, replyTo },
    task: role === 'media' ? { id: item.id, kind: item.kind, mode: item.mode } : undefined,
  };
  const ask = async (): Promise<SendState> => (await remoteSend?.(worker, request)) ?? { state: 'away' };
  const hasWaited = delivery.waitsSince !== null;
  // Asking again about a file that waits must not take the chat's turns from its messages.
  const first = hasWaited ? { result: await ask() } : await uploader.retrier.run(chatId, ask);
  let answer: SendState = 'result' in first ? first.result : { state: 'silent' };
  if (answer.state === 'sending' && hasWaited) await record(() => deliveries.endWait(delivery));
  while (answer.state === 'sending' && !signal.aborted) answer = await ask();
  signal.throwIfAborted();

  if (answer.state === 'away') return { kind: 'postponed', reason: `the worker ${worker} is away`, isShared: true };
  if (answer.state !== 'ended')
    return { kind: 'postponed', reason: `the worker ${worker} has not confirmed the upload`, isShared: false };
  const { problem, isTemporary, sent } = answer;
  if (!problem) return { kind: 'sent', file: sent, key };
  if (isTemporary)
    return { kind: 'postponed', reason: `the worker ${worker} cannot send now (${problem})`, isShared: true };
  return { kind: 'unsent', note: workerNote(problem, worker, path, delivery.id), pause: 'failed', endsDelivery: true };
}
