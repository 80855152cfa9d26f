import { checkSetup } from '../../actions/doctor/checks.ts';
import { type Finding, fail } from '../../actions/doctor/finding.ts';
import { type Config, loadConfig } from '../../config.ts';
import { UserError } from '../../utils/errors.ts';
import { type JsonFlag, show } from '../output.ts';

export async function doctor(flags: JsonFlag): Promise<number> {
  let config: Config;
  try {
    config = loadConfig();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    showFindings(flags, [fail('settings', error.message, 'Correct them in .env or in the environment.')]);
    return 2;
  }
  const findings = await checkSetup(config);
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
