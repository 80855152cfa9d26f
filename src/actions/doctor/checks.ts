import type { Config } from '../../config.ts';
import { checkAccounts } from './accounts.ts';
import { checkAnnouncements } from './announcements.ts';
import { checkDatabase } from './database.ts';
import { type Finding, ok } from './finding.ts';
import { checkFolders } from './folders.ts';
import { checkPrograms } from './programs.ts';
import { checkProxies } from './proxies.ts';
import { checkRedis } from './redis.ts';
import { checkWithSelfTest } from './self-test.ts';
import { checkTelegram } from './telegram.ts';
import { checkUpdates } from './updates.ts';
import { checkYtdlp } from './ytdlp.ts';

type Check = (config: Config) => Finding[] | Promise<Finding[]>;

/** In the order of the report. */
const CHECKS: Check[] = [
  checkTelegram,
  checkYtdlp,
  checkUpdates,
  checkPrograms,
  checkFolders,
  checkDatabase,
  checkAccounts,
  checkProxies,
  checkRedis,
  checkAnnouncements,
];

export interface CheckOptions {
  /** Also run the self-test, which takes some seconds. */
  selfTest?: boolean;
}

/** Checks everything that autodl needs on this machine. */
export async function checkSetup(config: Config, { selfTest }: CheckOptions = {}): Promise<Finding[]> {
  const findings = await Promise.all(CHECKS.map((check) => check(config)));
  return [ok('settings', 'valid'), ...findings.flat(), ...(selfTest ? await checkWithSelfTest(config) : [])];
}
