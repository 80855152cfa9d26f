import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { vi } from 'vitest';
import { readInstallState } from '../../src/download/ytdlp/install/state.ts';
import { rollBackYtdlp, updateYtdlp } from '../../src/download/ytdlp/install/updater.ts';
import { locateYtdlp } from '../../src/download/ytdlp/ytdlp.ts';
import { configIn } from './fixtures.js';
import { folderOf, publishRelease } from './releases.js';

const JOBS = ['file', 'recording'];

/** A build that does nothing but `script`. It notes each run for a link in the file `ran`. */
export const scriptBuild = (box, version, script = '') => `#!/bin/sh
case "$*" in *--version) echo ${version}; exit;; *http://*) echo ${version} >> '${box.dir}/ran';; *) exit;; esac
${script}
`;

/** A self-test's report in which these jobs have failed. */
export const failing = (jobs, mayBeMachine = false) => ({
  passed: JOBS.filter((job) => !jobs.includes(job)),
  failures: jobs.map((job) => ({ job, reason: 'it broke', mayBeMachine })),
});

const versionOf = (program) => /echo ([\d.]+)/.exec(readFileSync(program, 'utf8'))[1];

/** A machine with a managed yt-dlp and no other. The test sets its time, and `report(version, withOptionalParts)`. */
export function managedIn(box, settings) {
  // Its Python is said to be new enough, and unpacks nothing.
  box.write('bin/python3', '#!/bin/sh\n', 0o755);
  vi.stubEnv('PATH', `${box.dir}/bin`);
  const config = configIn(box, {
    ...{ YTDLP_PATH: '', YTDLP_AUTO_UPDATE: 'true', YTDLP_RUNNER: 'plain' },
    ...{ YTDLP_NIGHTLY_URL: box.origin.url('/nightly'), ...settings },
  });
  const machine = {
    config,
    now: Date.UTC(2030, 1, 1) / 1000,
    clock: () => machine.now,
    report: () => undefined,
    selfTest: vi.fn(
      async ({ program, withOptionalParts }) => machine.report(versionOf(program), withOptionalParts) ?? failing([]),
    ),
    publish: (version, script, path) => publishRelease(box, { 'yt-dlp': scriptBuild(box, version, script) }, { path }),
    update: (options) => updateYtdlp(config, undefined, { ...machine, ...options }),
    async install(version, script) {
      machine.publish(version, script);
      return machine.update();
    },
    /** Puts a build in place as release 1.1.0 did, which wrote no note. */
    link(link, version, script) {
      const content = scriptBuild(box, version, script);
      box.write(`data/yt-dlp/${folderOf(content)}/yt-dlp`, content, 0o755);
      symlinkSync(folderOf(content), `${box.dir}/data/yt-dlp/${link}`);
    },
    rollBack: () => rollBackYtdlp(config, undefined, machine),
    version: () => versionOf(locateYtdlp(config)),
    news: () => (readInstallState(config.DATA_DIR).news ?? []).map(({ event }) => event),
    ran: () => (existsSync(`${box.dir}/ran`) ? readFileSync(`${box.dir}/ran`, 'utf8').trim().split('\n') : []),
  };
  return machine;
}
