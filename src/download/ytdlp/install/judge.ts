import { type Clock, systemClock } from '../../../utils/time.ts';
import { describeFailures, type SelfTestReport } from '../../self-test/report.ts';
import { runSelfTest, type SelfTest } from '../../self-test/self-test.ts';
import { hasOptionalParts } from '../ytdlp.ts';
import { readBuildNote, saveBuildNote, type Verdict } from './build-note.ts';
import type { Build } from './builds.ts';
import type { Installation } from './installation.ts';
import { CHECK_EVERY_SECONDS } from './state.ts';

export interface JudgeOptions {
  signal?: AbortSignal;
  clock?: Clock;
  selfTest?: SelfTest;
  /** An admin has asked, so a build that did not pass whole is tested again at once. */
  isAsked?: boolean;
  /** Called before a build is tested, which takes some seconds. */
  onSelfTest?(version: string): void;
}

type Test = (program: string, withOptionalParts: boolean) => Promise<SelfTestReport>;

/** The build's verdict. It is tested unless its note has one that still holds. */
export async function judgeBuild(installation: Installation, build: Build, options: JudgeOptions): Promise<Verdict> {
  const { clock = systemClock } = options;
  const known = readBuildNote(build.program).verdict;
  if (known && stillHolds(known, options)) return known;
  options.onSelfTest?.(build.version);
  const found = await findVerdict(build.program, installation.programInUse(), testOf(installation, options));
  const verdict = { ...found, at: clock() };
  saveBuildNote(build.program, { verdict });
  return verdict;
}

/**
 * For the build in use. One that has not passed whole gets another chance, since autodl or the machine may have changed.
 * One that an earlier release of autodl adopted has never been tested, and may need the optional parts left out.
 */
export async function retestBuild(installation: Installation, build: Build, options: JudgeOptions): Promise<void> {
  const { clock = systemClock } = options;
  const known = readBuildNote(build.program).verdict;
  if (known && stillHolds(known, options)) return;
  options.onSelfTest?.(build.version);
  const found = await findVerdict(build.program, undefined, testOf(installation, options));
  saveBuildNote(build.program, { verdict: { ...(found.kind === 'passed' ? found : (known ?? found)), at: clock() } });
}

function stillHolds({ kind, at, withoutOptionalParts }: Verdict, options: JudgeOptions): boolean {
  const { isAsked, clock = systemClock } = options;
  if (kind === 'passed' && !withoutOptionalParts) return true;
  const isDecided = kind === 'passed' || kind === 'rejected';
  return isDecided && !isAsked && Math.abs(clock() - at) < CHECK_EVERY_SECONDS;
}

const testOf =
  ({ settings }: Installation, { selfTest = runSelfTest, signal }: JudgeOptions): Test =>
  (program, withOptionalParts) =>
    selfTest({ program, withOptionalParts, settings }, signal);

async function findVerdict(program: string, inUse: string | undefined, test: Test): Promise<Omit<Verdict, 'at'>> {
  const whole = await test(program, true);
  if (whole.failures.length === 0) return { kind: 'passed' };
  const reduced = await test(program, false);
  if (reduced.failures.length === 0)
    return { kind: 'passed', withoutOptionalParts: true, reason: describeFailures(whole.failures) };

  // The yt-dlp in use shows which jobs this machine can do right now.
  const control = inUse ? await test(inUse, hasOptionalParts(inUse)) : undefined;
  const lost = reduced.failures.filter(({ job }) => control?.passed.includes(job));
  const definite = lost.filter(({ mayBeMachine }) => !mayBeMachine);
  if (definite.length > 0) return { kind: 'rejected', reason: describeFailures(definite) };
  if (lost.length > 0) return { kind: 'undecided', reason: describeFailures(lost) };
  const withoutOptionalParts = reduced.passed.length > whole.passed.length;
  const isNoWorse = !!control && reduced.passed.length > 0 && [reduced, control].every(isDefinite);
  return { kind: 'untestable', withoutOptionalParts, isNoWorse, reason: describeFailures(reduced.failures) };
}

const isDefinite = ({ failures }: SelfTestReport): boolean => !failures.some(({ mayBeMachine }) => mayBeMachine);
