import { NEVER } from '../../pools/health.ts';
import { formatSpan } from '../../utils/format.ts';
import type { HoldKind, SiteState } from './holds.ts';
import { ALL_SITES } from './holds.ts';

const HOLD_REASONS: Record<HoldKind, string> = {
  rate_limited: 'it limits requests',
  bot_check: 'it suspects a bot',
  network: 'it is not answering',
  account: 'no account is available',
  proxy: 'every proxy is banned',
  stopped: 'it suspects a bot',
};

export function describeHold({ name, holdKind, holdUntil }: SiteState, now: number): string {
  const end =
    holdUntil < NEVER ? ` for ${formatSpan(holdUntil - now)}` : holdKind === 'stopped' ? ' until you resume' : '';
  return `${name === ALL_SITES ? 'Every site' : name} is held${end}: ${HOLD_REASONS[holdKind ?? 'network']}`;
}
