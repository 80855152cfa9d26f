import { expect, onTestFinished, test, vi } from 'vitest';
import { ProgressDisplay } from '../../src/terminal/progress.ts';

test('in a pipe, a long wait is explained once', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const written: string[] = [];
  const display = new ProgressDisplay({ write: (text) => written.push(text) });
  for (const minutes of [59, 58, 57]) {
    vi.setSystemTime(Date.now() + 60_000);
    display.draw(
      {},
      () => [],
      () => `The rest goes on in ${minutes}m`,
    );
  }
  expect(written).toEqual(['The rest goes on in 59m\n']);
});
