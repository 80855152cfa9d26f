import type { ListingBounds, LookUp } from '../../attempt/executor.ts';
import { bareOutcome, failed, type Outcome } from '../../attempt/outcome.ts';
import type { RouteChoice } from '../../attempt/route.ts';
import type { Core } from '../../core.ts';
import { identify } from '../../links/identity.ts';
import { modeFromWords } from '../../links/mode.ts';
import { accountReturn, accountsFor } from '../../pools/routing.ts';
import { mayWorkSignedOut } from '../../pools/signed-out.ts';
import type { Subscription } from '../subscription.ts';
import { readKnownEntries } from './known-entries.ts';
import { differsForEachAccount, isSameForEverybody } from './list-audience.ts';

const SEEN_SIGNED_OUT = '';
// In a fleet, a lookup may reach a worker that lacks the account's cookie file.
const WORKERS_TO_ASK = 8;
const CHOOSE_BY_HAND = 'Edit the subscription with account:NAME';

/**
 * Lists a subscription with the right account. One address, such as Watch Later, may show each account another list.
 * So it stays with the account that first listed it, until the list is seen signed out and any account will do.
 */
export class Lister {
  private readonly site: string;

  constructor(
    private readonly core: Core,
    private readonly lookUp: LookUp,
    private readonly subscription: Subscription,
    private readonly bounds?: ListingBounds,
  ) {
    this.site = identify(subscription.url).site;
  }

  async list(): Promise<Outcome> {
    const chosen = modeFromWords(this.subscription.mode).account;
    if (chosen) return this.explainWait(await this.listWith(chosen), chosen);
    const listedWith = this.core.subscriptions.listedWith(this.subscription.id);
    if (listedWith === SEEN_SIGNED_OUT || isSameForEverybody(this.subscription.url)) return this.listWithAnyAccount();
    return listedWith ? this.listWithOwnAccount(listedWith) : this.findAccount();
  }

  private async listWithOwnAccount(account: string): Promise<Outcome> {
    const outcome = await this.listWith(account);
    const isBotCheck = outcome.kind === 'failed' && outcome.failure.class === 'bot_check';
    if (outcome.kind === 'unrouted' || isBotCheck || mayWorkSignedOut(outcome, this.core.config)) {
      const signedOut = await this.listSignedOut();
      if (await this.isSameList(signedOut)) return this.remember(signedOut);
    }
    return this.explainWait(outcome, account);
  }

  /** For a list whose account is not known yet. */
  private async findAccount(): Promise<Outcome> {
    const outcome = await this.listBy({});
    const others = this.accountsBeside(outcome);
    const hadSeveralToChooseFrom = !!outcome.route.account && others.length > 0;
    const wasListedBefore = this.subscription.checkedAt !== null;
    if (hadSeveralToChooseFrom && wasListedBefore && (outcome.kind === 'entries' || needsLogin(outcome)))
      return this.findEarlierAccount(outcome, others);
    if (outcome.kind !== 'entries') return this.afterFailure(outcome);
    if (!hadSeveralToChooseFrom) return this.remember(outcome);
    const warning = `It is listed with the account ${outcome.route.account}. ${CHOOSE_BY_HAND} for another.`;
    return this.remember({ ...outcome, warnings: [...outcome.warnings, warning] });
  }

  private async listWithAnyAccount(): Promise<Outcome> {
    const outcome = await this.listBy({});
    return outcome.kind === 'entries' ? outcome : this.afterFailure(outcome);
  }

  /** Returns the failure itself when no other session sees the list either. */
  private async afterFailure(outcome: Outcome): Promise<Outcome> {
    for (const account of needsLogin(outcome) ? this.accountsBeside(outcome) : []) {
      const next = await this.listWith(account);
      if (next.kind === 'entries') return this.remember(next);
    }
    if (!mayWorkSignedOut(outcome, this.core.config)) return outcome;
    const signedOut = await this.listSignedOut();
    const hasEntries = signedOut.kind === 'entries' && (signedOut.entries.length > 0 || !!signedOut.isUnchanged);
    return hasEntries ? this.remember(signedOut) : outcome;
  }

  /** Release 1.1.0 did not record the account, so the entries that it stored tell whose list it followed. */
  private async findEarlierAccount(first: Outcome, others: string[]): Promise<Outcome> {
    if (await this.isSameList(first)) return this.remember(first);
    const outcomes = [first];
    for (const account of others) {
      const outcome = await this.listWith(account);
      if (await this.isSameList(outcome)) return this.remember(outcome);
      outcomes.push(outcome);
    }
    const [answer, ...moreAnswers] = outcomes.filter((outcome) => !needsLogin(outcome));
    // The owner of a Watch Later is refused when its cookies are stale, and every other account still sees its own.
    const hasOneOwner = moreAnswers.length === 0 && !differsForEachAccount(this.subscription.url);
    if (answer?.kind === 'entries' && hasOneOwner) return this.remember(answer);
    const signedOut = await this.listSignedOut();
    if (signedOut.kind === 'entries') return this.remember(signedOut);
    const isListed = outcomes.some(({ kind }) => kind === 'entries');
    return isListed ? refusal(`It is not known which account's list this is. ${CHOOSE_BY_HAND}.`) : first;
  }

  private accountsBeside({ route }: Outcome): string[] {
    return accountsFor(this.site, this.core.pools.view()).filter((name) => name !== route.account);
  }

  private async isSameList(outcome: Outcome): Promise<boolean> {
    if (outcome.kind !== 'entries') return false;
    return !!outcome.isUnchanged || outcome.entries.some(await readKnownEntries(this.core, this.subscription.id));
  }

  /** A personal list may be empty for a guest, so an empty listing does not show that anybody may see it. */
  private remember(outcome: Outcome): Outcome {
    const { account } = outcome.route;
    const hasEntries = outcome.kind === 'entries' && outcome.entries.length > 0;
    if (account || hasEntries) this.core.subscriptions.setListedWith(this.subscription.id, account ?? SEEN_SIGNED_OUT);
    return outcome;
  }

  private async listWith(account: string): Promise<Outcome> {
    for (let asked = 1; ; asked++) {
      const outcome = await this.listBy({ account });
      if (outcome.kind !== 'unrouted' || !this.isActive(account) || asked === WORKERS_TO_ASK) return outcome;
    }
  }

  private async listSignedOut(): Promise<Outcome> {
    return this.core.config.GUEST_FALLBACK ? this.listBy({ signedOut: true }) : bareOutcome({ kind: 'unrouted' });
  }

  private listBy(choice: RouteChoice): Promise<Outcome> {
    return this.lookUp('list', this.subscription.url, this.bounds, choice);
  }

  private isActive(account: string): boolean {
    const view = this.core.pools.view();
    return accountReturn(this.site, { account }, view) <= view.now;
  }

  private explainWait(outcome: Outcome, account: string): Outcome {
    if (outcome.kind !== 'unrouted' || this.isActive(account)) return outcome;
    // A subscription whose first listing is refused is not kept, so it does not wait.
    const verb = this.subscription.checkedAt === null ? 'needs' : 'waits for';
    return refusal(
      `It ${verb} the account ${account}, which is banned, expired or missing. account:NAME chooses another.`,
    );
  }
}

const needsLogin = (outcome: Outcome): boolean =>
  outcome.kind === 'failed' && outcome.failure.class === 'auth_required';

const refusal = (message: string): Outcome => bareOutcome(failed('auth_required', message));
