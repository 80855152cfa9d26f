import type { Submission } from '../actions/queue/submit.ts';
import { isLoneLink, submitLinks } from '../actions/queue/submit.ts';
import type { Origin } from '../bot-api/origin.ts';
import type { ChatData } from '../chat/chat-data.ts';
import { openCard } from '../chat/chat-data.ts';
import { preferencesOf } from '../chat/preferences.ts';
import type { LinkSet } from '../links/list.ts';
import type { Enqueued } from '../queue/intake/enqueue.ts';

/** Who asked for links in a chat, and how. */
export interface ChatRequest extends Pick<Submission, 'mode' | 'force' | 'isListFile'> {
  origin: Origin;
  userId: number;
  /** The file is sent whatever the admin's settings say. */
  wantsFile?: boolean;
}

/** The submission for a request. It makes the chat a recipient of the files, as the admin's settings say. */
export function submissionFor(data: ChatData, set: LinkSet, request: ChatRequest, batchId: number): Submission {
  const { core, cardStore } = data;
  const { origin, userId, mode, force, isListFile } = request;
  const send = preferencesOf(data, userId).send ?? core.config.SEND_FILES;
  const sendsLoneLink = (send !== 'never' || request.wantsFile) && isLoneLink(set, request);
  const onEnqueued = (result: Enqueued): void => {
    if (send === 'always') cardStore.sendAllFiles(batchId);
    if (!sendsLoneLink) return;
    cardStore.expectFile(batchId);
    addRecipient(data, result, origin);
  };
  return { mode, force, isListFile, batch: { id: batchId, source: 'chat' }, onEnqueued };
}

/** Queues links from a button, with a card of their own. */
export function submitWithCard(data: ChatData, set: LinkSet, request: ChatRequest): void {
  const { core, transactions } = data;
  transactions.durably(() =>
    submitLinks(core, set, submissionFor(data, set, request, openCard(data, request.origin).id)),
  );
}

function addRecipient({ deliveries }: ChatData, { queued, duplicates }: Enqueued, origin: Origin): void {
  for (const id of [...queued, ...duplicates.map((task) => task.id)]) deliveries.addRecipient(id, origin);
}
