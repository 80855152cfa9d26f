import { defineConfig } from 'vitest/config';
import { loopbackPool, whySitesCannotRun } from './test/support/sites/namespace.js';

const SITE_TESTS = 'test/sites/**/*.test.ts';
const TIMEOUTS = { testTimeout: 120_000, hookTimeout: 60_000 };

const obstacle = whySitesCannotRun();

const skipNotice = {
  onTestRunEnd: (files) => {
    const wereSkipped = obstacle && files.some((file) => file.project.name === 'sites');
    if (wereSkipped) console.log(`The tests of real extractors in test/sites/ were skipped: ${obstacle}`);
  },
};

export default defineConfig({
  test: {
    // Most tests wait on other processes, so more files run at once than there are cores.
    maxWorkers: 3,
    reporters: ['default', skipNotice],
    projects: [
      { test: { ...TIMEOUTS, name: 'main', include: ['test/**/*.test.ts'], exclude: [SITE_TESTS] } },
      {
        test: {
          ...TIMEOUTS,
          name: 'sites',
          include: [SITE_TESTS],
          pool: obstacle ? 'forks' : loopbackPool,
          provide: { skipSites: !!obstacle },
        },
      },
    ],
  },
});
