import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { ROOT } from './scripts/setup.js';
import { SlowestFirst } from './test/support/setup/slowest-first.js';
import { loopbackPool, whySitesCannotRun } from './test/support/sites/namespace.js';

const SITE_TESTS = 'test/sites/**/*.test.ts';

/** The files of the quick run, in which most tests start no process. */
const QUICK = [
  'test/{docs,config}.test.ts',
  'test/{actions,attempt,config,database,library,links,queue,subscriptions,utils,views,web}/**/*.test.ts',
  'test/chat/{cards/endings,notices/*,messaging/changed-chats}.test.ts',
  'test/download/{credentials/route-cache,ytdlp/classify,ytdlp/diagnose}.test.ts',
  'test/handlers/{commands/suggest,inbox/post}.test.ts',
  'test/pools/{budgets,other-accounts,rules}.test.ts',
  'test/terminal/{default,unknown}-command.test.ts',
];
const NOT_QUICK = ['test/**/journeys.test.ts', 'test/library/tv.test.ts', 'test/web/page/build.test.ts'];

const COMMON = {
  testTimeout: 120_000,
  hookTimeout: 60_000,
  experimental: { fsModuleCache: true },
  // Python has to keep its compiled modules, or each start of a yt-dlp that runs from source takes seconds.
  env: { PYTHONDONTWRITEBYTECODE: '' },
};

/** One process runs many files, since starting it and loading the packages costs more than most files do. */
const SHARED = { ...COMMON, isolate: false, setupFiles: ['test/support/setup/fresh-state.js'] };

/** A mock of a module would outlive its file in a shared process. */
const withMocks = readdirSync(join(ROOT, 'test'), { recursive: true })
  .map((name) => join('test', name))
  .filter((path) => path.endsWith('.test.ts') && readFileSync(join(ROOT, path), 'utf8').includes('vi.mock('));

export default defineConfig(({ mode }) => ({ test: mode === 'quick' ? quickRun() : wholeRun() }));

function quickRun() {
  return {
    ...SHARED,
    maxWorkers: 2,
    include: QUICK,
    exclude: [...NOT_QUICK, ...withMocks],
    setupFiles: [...SHARED.setupFiles, 'test/support/setup/no-processes.js'],
  };
}

function wholeRun() {
  const obstacle = whySitesCannotRun();
  const skipNotice = {
    onTestRunEnd: (files) => {
      const wereSkipped = obstacle && files.some((file) => file.project.name === 'sites');
      if (wereSkipped) console.log(`The tests of real extractors in test/sites/ were skipped: ${obstacle}`);
    },
  };
  if (obstacle && process.env.REQUIRE_SITE_TESTS === '1')
    throw new Error(`REQUIRE_SITE_TESTS is set, but the tests in test/sites/ cannot run: ${obstacle}`);
  const sites = obstacle
    ? { ...SHARED, provide: { skipSites: true } }
    : { ...COMMON, pool: loopbackPool, provide: { skipSites: false } };
  return {
    // Many tests wait on other processes, so more files run at once than there are cores.
    maxWorkers: 5,
    sequence: { sequencer: SlowestFirst },
    globalSetup: ['test/support/setup/quick-versions.js'],
    reporters: ['default', skipNotice],
    projects: [
      { test: { ...SHARED, name: 'main', include: ['test/**/*.test.ts'], exclude: [SITE_TESTS, ...withMocks] } },
      { test: { ...COMMON, name: 'mocks', include: withMocks } },
      { test: { ...sites, name: 'sites', include: [SITE_TESTS] } },
    ],
  };
}
