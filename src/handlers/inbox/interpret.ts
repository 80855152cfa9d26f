import type { ChatStores } from '../../chat/stores/chat-stores.ts';
import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import type { NewOffer } from '../../chat/stores/offer-store.ts';
import { type Question, readMessage, readReply } from '../../links/message.ts';
import { changeMode } from '../../links/mode.ts';
import { refuseSharedName } from '../../links/placement.ts';
import { type Invalid, isLink } from '../../links/validate.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { shorten } from '../../utils/format.ts';
import { offersOfDefault, offersOfFooter, offersOfQuestion, withRequestKeys } from './offers.ts';
import { withModes } from './options.ts';

/** What a message asks for. */
export interface Interpretation {
  /** Each with its whole mode. */
  links: LinkToQueue[];
  invalid: Invalid[];
  force: boolean;
  offers: NewOffer[];
}

/** `comment` is a message of options that was sent along with this one. Throws a UserError on a mistyped option. */
export function interpret(stores: ChatStores, inboxId: number, content: MessageContent, comment = ''): Interpretation {
  const { text, hidden, userId, replied, footer = [] } = content;
  const reading = readMessage(text, hidden);
  const commented = readReply(comment);
  const own = replied ? readReply(text) : reading;
  const mode = changeMode(own.mode, commented.mode);
  const written = reading.findings.filter(isLink).map((link) => ({ ...link, mode: link.mode ?? reading.mode }));
  const asked = withModes(stores, userId, replied ?? written, replied ? mode : commented.mode);
  refuseSharedName(mode, asked);

  // "Great audio" in reply to a card must not fetch its video again.
  const isOnlyRemark = !!replied && own.obeyed.length === 0 && own.questions.length > 0 && !content.namesBot;
  const keyed = isOnlyRemark ? asked : withRequestKeys(asked, inboxId);
  const defaults = withModes(
    stores,
    userId,
    keyed.map(({ url }) => ({ url })),
    {},
  );
  const offersOfOwn = (question: Question): NewOffer[] => {
    const about = replied ? keyed : question.links.flatMap((at) => keyed[at] ?? []);
    const numbers = shorten(question.links.map((at) => at + 1).join(', '), 10);
    return offersOfQuestion(question, about, about.length < keyed.length ? ` for link ${numbers}` : '');
  };
  const offersOfWords = [
    ...offersOfDefault([...own.obeyed, ...commented.obeyed], keyed, defaults),
    ...own.questions.flatMap(offersOfOwn),
    ...commented.questions.flatMap((question) => offersOfQuestion(question, keyed)),
  ];
  const canBeReplaced = offersOfWords.some(({ label }) => label);
  const links = canBeReplaced ? keyed : asked;
  return {
    links: isOnlyRemark ? [] : links,
    invalid: reading.findings.flatMap((finding) => (isLink(finding) ? [] : finding)),
    force: own.force || commented.force,
    offers: [...(links.length > 0 ? offersOfWords : []), ...offersOfFooter(stores, userId, footer, mode)],
  };
}
