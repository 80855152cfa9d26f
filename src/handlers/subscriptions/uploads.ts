import { Composer, type Context } from 'grammy';
import { importSubscriptions, refuseTooMany } from '../../actions/subscription-lists.ts';
import type { Origin } from '../../bot-api/origin.ts';
import { button } from '../../chat/messaging/buttons.ts';
import type { Content } from '../../chat/messaging/text.ts';
import { withPreferences } from '../../chat/preferences.ts';
import { type ChatKey, chatKey } from '../../chat/stores/chat-state.ts';
import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import type { LinkSet } from '../../links/list.ts';
import { splitWords } from '../../links/quoting.ts';
import type { Changes } from '../../subscriptions/options/options.ts';
import { readChanges } from '../../subscriptions/options/words.ts';
import { UserError } from '../../utils/errors.ts';
import { oneLine, plural } from '../../utils/format.ts';
import { describeImported } from '../../views/subscriptions.ts';
import { onButton, rewrite, type Services } from '../context.ts';
import { submitWithCard } from '../requests.ts';

/** An uploaded list of channels or feeds. */
interface Upload {
  set: LinkSet;
  origin: Origin;
  userId: number;
  /** From the caption. */
  changes: Changes;
}

const KEPT_UPLOADS = 20;
const LAST_UPLOAD = chatKey<number>('last subscription list');
const uploadKey = (number: number): ChatKey<Upload> => chatKey(`subscription list ${number}`);
const IMPORT_COMMAND = /^\/(?:subscribe|subscriptions(?:@\w+)?\s+import)(?:@\w+)?(?!\S)/i;

/** Whether the file is a list of subscriptions, or has a caption that asks to follow its links. */
export const isForSubscriptions = (set: LinkSet, { text }: MessageContent): boolean =>
  set.links.length > 0 && (!!set.isSubscriptionList || isImportCommand(text));

export const isImportCommand = (caption: string): boolean => IMPORT_COMMAND.test(caption);

/** Follows the links if the caption says so. Otherwise keeps them, and returns the question of what to do with them. */
export function takeSubscriptionList(services: Services, set: LinkSet, request: MessageContent): Content {
  const { chatState } = services;
  const { origin, userId, text, document } = request;
  refuseTooMany(set);
  if (isImportCommand(text)) {
    const changes = readChanges(splitWords(text.replace(IMPORT_COMMAND, '')));
    return follow(services, { set, origin, userId, changes });
  }
  const changes = changesInCaption(text);
  const number = (chatState.get(LAST_UPLOAD) ?? 0) + 1;
  chatState.set(LAST_UPLOAD, number);
  chatState.set(uploadKey(number), { set, origin, userId, changes: changes ?? {} });
  chatState.set(uploadKey(number - KEPT_UPLOADS), undefined);
  const listed = `${oneLine(document?.name ?? 'The file')} lists ${plural(set.links.length, 'subscription')}.`;
  const unread = changes ? '' : ' Its caption is not a list of options, so it will not be used.';
  return {
    text: `${listed} Shall I follow them and fetch what is new, or download everything that they have now?${unread}`,
    buttons: [
      [
        button('Follow them', 'subscriptionList', 'follow', number),
        button('Download them', 'subscriptionList', 'download', number),
      ],
      [button('Neither', 'dismiss')],
    ],
  };
}

export function uploadButtons(services: Services): Composer<Context> {
  const { chatState, transactions } = services;
  const composer = new Composer<Context>();
  onButton(composer, services, 'subscriptionList', (ctx, verb, number) => {
    const answer = transactions.durably(() => {
      const upload = chatState.get(uploadKey(number));
      if (!upload) throw new UserError('That has been answered already, or is too old. Send the file again.');
      chatState.set(uploadKey(number), undefined);
      return verb === 'follow' ? follow(services, upload) : download(services, upload);
    });
    return void rewrite(services, ctx, answer);
  });
  return composer;
}

/** Undefined for a caption that is ordinary text. */
function changesInCaption(caption: string): Changes | undefined {
  try {
    return readChanges(splitWords(caption));
  } catch {
    return undefined;
  }
}

function follow(services: Services, { set, origin, userId, changes }: Upload): Content {
  const { core, cardStore } = services;
  const { mode = {}, ...choices } = changes;
  const imported = importSubscriptions(core, set, {
    mode: withPreferences(services, userId, mode),
    choices,
    onStored: (id) => cardStore.setSubscriptionChat(id, origin),
  });
  return { text: describeImported(imported).join('\n') };
}

function download(services: Services, { set, origin, userId, changes }: Upload): Content {
  const { mode = {}, ...choices } = changes;
  submitWithCard(services, set, {
    origin,
    userId,
    isListFile: true,
    mode: withPreferences(services, userId, mode),
  });
  const unused = Object.keys(choices).length > 0 ? ' Of the caption, only the mode applies to a download.' : '';
  return { text: `Downloading everything from ${plural(set.links.length, 'link')}.${unused}` };
}
