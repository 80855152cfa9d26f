import type { Config } from '../../config.ts';
import { checkAccounts } from './accounts.ts';
import { checkAnnouncements } from './announcements.ts';
import { checkDatabase } from './database.ts';
import { type Finding, ok } from './finding.ts';
import { checkFolders } from './folders.ts';
import { checkPrograms } from './programs.ts';
import { checkProxies } from './proxies.ts';
import { checkRedis } from './redis.ts';
import { checkTelegram } from './telegram.ts';
import { checkYtdlp } from './ytdlp.ts';

type Check = (config: Config) => Finding[] | Promise<Finding[]>;

/** In the order of the report. */
const CHECKS: Check[] = [
  checkTelegram,
  checkYtdlp,
  checkPrograms,
  checkFolders,
  checkDatabase,
  checkAccounts,
  checkProxies,
  checkRedis,
  checkAnnouncements,
];

/** Checks everything that autodl needs on this machine. */
export async function checkSetup(config: Config): Promise<Finding[]> {
  const findings = await Promise.all(CHECKS.map((check) => check(config)));
  return [ok('settings', 'valid'), ...findings.flat()];
}
