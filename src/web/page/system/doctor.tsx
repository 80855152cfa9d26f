import { Play, Stethoscope } from 'lucide-preact';
import type { JSX } from 'preact';
import { plural } from '../../../utils/format.ts';
import type { Findings } from '../../api/types.ts';
import { system } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { createValue, useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { Row, RowIcon, Section } from '../ui/layout.tsx';
import { TONE_ICONS } from '../ui/note.tsx';

type Finding = Findings['findings'][number];

const TONES = { fail: 'danger', warn: 'warning', ok: 'good' } as const;
const VERDICTS = { fail: 'Failed', warn: 'Warning', ok: 'Fine' };

const latestFindings = createValue<Finding[] | undefined>(undefined);

/** The checks start programs and try each proxy, so they run only when asked. */
export function Doctor(): JSX.Element {
  const findings = useValue(latestFindings);
  const action = useAction();
  const run = (selfTest: boolean): Promise<void> =>
    action.run(async () => latestFindings.set((await system.doctor(selfTest)).findings));
  const withStatus = (wanted: Finding['status']): Finding[] =>
    findings?.filter(({ status }) => status === wanted) ?? [];
  const buttons = (
    <>
      <Button look="quiet" busy={action.busy} onClick={() => run(true)}>
        With self-test
      </Button>
      <Button look="quiet" icon={Play} busy={action.busy} onClick={() => run(false)}>
        {findings ? 'Check again' : 'Run checks'}
      </Button>
    </>
  );
  return (
    <Section title="Doctor" actions={buttons}>
      <ul class="card">
        <Row leading={<RowIcon icon={Stethoscope} />} error={action.error}>
          <p class={findings ? 'row-title' : 'muted'} role="status">
            {findings ? summaryOf(findings) : 'Check the programs, folders, accounts and proxies.'}
          </p>
        </Row>
        {[...withStatus('fail'), ...withStatus('warn'), ...withStatus('ok')].map(
          ({ check, status, detail, remedy }) => (
            <Row key={check + detail} leading={<RowIcon icon={TONE_ICONS[TONES[status]]} tone={TONES[status]} />}>
              <p class="row-title">
                {check}
                <span class="visually-hidden">: {VERDICTS[status]}</span>
              </p>
              <p class="muted">{detail}</p>
              {remedy && <p class="remedy">{remedy}</p>}
            </Row>
          ),
        )}
      </ul>
    </Section>
  );
}

function summaryOf(findings: Finding[]): string {
  const problems = findings.filter(({ status }) => status !== 'ok').length;
  return `${plural(findings.length, 'check')} found ${problems > 0 ? plural(problems, 'problem') : 'no problem'}.`;
}
