import type { Config } from '../../config.ts';
import { Credentials } from '../../download/credentials/credentials.ts';
import { formatSpan } from '../../utils/format.ts';
import { systemClock } from '../../utils/time.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

const EXPIRES_SOON_SECONDS = 7 * 86_400;
const DOMAINS_SHOWN = 5;

export function checkAccounts(config: Config): Finding[] {
  return new Credentials(config, systemClock).accountFiles().map(({ name, path, problem, expiry }) => {
    const check = `account ${name}`;
    const remedy =
      name === 'default'
        ? `Export the cookies again to ${path}`
        : `Export the cookies again and run: autodl accounts add ${name} <file>`;
    const left = Math.max(...expiry.values()) - systemClock();
    if (problem || left <= 0) return fail(check, `${path}: ${problem ?? 'all its cookies have expired'}`, remedy);
    if (left < EXPIRES_SOON_SECONDS) return warn(check, `its cookies expire in ${formatSpan(left)}`, remedy);
    const domains = [...expiry.keys()].slice(0, DOMAINS_SHOWN).join(', ');
    return ok(check, Number.isFinite(left) ? `${domains}; expires in ${formatSpan(left)}` : domains);
  });
}
