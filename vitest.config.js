import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Most tests wait on other processes, so more files run at once than there are cores.
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 60_000, maxWorkers: 3 },
});
