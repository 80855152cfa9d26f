import type { ChatStores } from '../../chat/stores/chat-stores.ts';
import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { readMessage } from '../../links/message.ts';
import { changeMode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import { type Invalid, isLink } from '../../links/validate.ts';
import type { AskedOptions } from '../../links/wishes/read-words.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { offersOfFooter, offersOfIgnored } from './offers.ts';
import { isObeyed, readReply, withModes } from './options.ts';

/** What a message asks for. */
export interface Interpretation {
  /** Each with its whole mode. */
  links: LinkToQueue[];
  invalid: Invalid[];
  force: boolean;
  offers: NewOffer[];
}

/** `comment` is a message of options that was sent along with this one. Throws a UserError on a mistyped option. */
export function interpret(stores: ChatStores, content: MessageContent, comment = ''): Interpretation {
  const { text, hidden, userId, replied, footer = [] } = content;
  const reading = readMessage(text, hidden);
  const commented = readReply(comment);
  const own = replied ? readReply(text) : reading;
  const options: AskedOptions = {
    mode: changeMode(own.mode, commented.mode),
    force: own.force || commented.force,
    ignored: own.ignored,
  };
  const written = reading.findings.filter(isLink).map((link) => ({ ...link, mode: link.mode ?? reading.mode }));
  const links = replied ?? written;
  refuseSharedName(options.mode, links);

  // "Great audio" in reply to a card must not fetch its video again.
  const isOnlyRemark = !!replied && !isObeyed(own) && own.ignored.length > 0 && !content.namesBot;
  return {
    links: isOnlyRemark ? [] : withModes(stores, userId, links, replied ? options.mode : commented.mode),
    invalid: reading.findings.flatMap((finding) => (isLink(finding) ? [] : finding)),
    force: options.force,
    offers: [
      ...(links.length > 0 ? offersOfIgnored(stores, userId, links, options) : []),
      ...offersOfFooter(stores, userId, footer, options.mode),
    ],
  };
}
