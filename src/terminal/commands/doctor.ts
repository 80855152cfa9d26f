import { type CheckOptions, checkSetup } from '../../actions/doctor/checks.ts';
import { type Finding, fail, warn } from '../../actions/doctor/finding.ts';
import { SettingsError } from '../../config/problems.ts';
import type { Config } from '../../config.ts';
import { type JsonFlag, show } from '../output.ts';
import { loadSettings, withComplaintOfYtdlp } from '../settings.ts';

const IF_MEANT = 'If it is meant for autodl, correct it in .env or in the environment.';

export async function doctor(flags: JsonFlag & CheckOptions): Promise<number> {
  const ignored: Finding[] = [];
  let config: Config;
  try {
    config = loadSettings({ warn: (text) => ignored.push(warn('settings', text, IF_MEANT)) });
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    const { message } = await withComplaintOfYtdlp(error);
    showFindings(flags, [fail('settings', message, 'Correct them in .env or in the environment.')]);
    return 2;
  }
  const findings = [...(await checkSetup(config, flags)), ...ignored];
  showFindings(flags, findings);
  return findings.some(({ status }) => status === 'fail') ? 1 : 0;
}

function showFindings(flags: JsonFlag, findings: Finding[]): void {
  show(flags, findings, ...findings.map(describeFinding));
}

function describeFinding({ check, status, detail, remedy }: Finding): string {
  const line = `${status.padEnd(4)}  ${check}: ${detail}`;
  return remedy ? `${line}\n      → ${remedy}` : line;
}
