import { expect } from 'vitest';
import { attemptSchema } from '../../src/attempt/attempt.ts';
import { jobDataSchema, toJobData } from '../../src/fleet/protocol.ts';
import { optionsOf } from '../../src/queue/dispatch/attempts.ts';
import { configIn, test } from '../support/fixtures.js';

test('an upgrade reaches a worker whole, and one that knows only the released jobs refuses it', ({ box }) => {
  const attempt = {
    ...{ key: '0000abcd-1', turn: 1, job: 'download', url: 'https://videos.example/a', site: 'videos.example' },
    ...{ mode: {}, position: {}, options: optionsOf({ config: configIn(box) }) },
    upgrade: { path: '/downloads/a.mp4', bytes: 1, height: 360, chapters: [] },
  };
  expect(jobDataSchema.parse(toJobData(attempt))).toEqual(attempt);
  expect(attemptSchema.safeParse(toJobData(attempt)).error.issues).toMatchObject([{ path: ['job'] }]);
});
