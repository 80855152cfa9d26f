import { expect } from 'vitest';
import { overview } from '../../../src/actions/queue/status.ts';
import { nextOpening, parseDailyHours } from '../../../src/config/daily-hours.ts';
import { loadConfig } from '../../../src/config.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { PRIORITY } from '../../../src/queue/tasks/task.ts';
import { statusJson } from '../../../src/views/json.ts';
import { coreIn, test } from '../../support/fixtures.js';

const at = (day, hour, minute = 0) => new Date(2030, 0, day, hour, minute).getTime() / 1000;

test.for([
  ['01:00-07:00', at(1, 0, 59), at(1, 1)],
  ['01:00-07:00', at(1, 1), undefined],
  ['01:00-07:00', at(31, 7), at(32, 1)],
  ['22 - 6', at(1, 23), undefined],
  ['22 - 6', at(1, 5, 59), undefined],
  ['22 - 6', at(1, 6), at(1, 22)],
  ['1:00-2:00, 12:30–24:00', at(1, 3), at(1, 12, 30)],
  ['00:00-24:00', at(1, 23, 59), undefined],
])('the hours %s at %d next begin at %s', ([text, now, opening]) => {
  expect(nextOpening(parseDailyHours(text), now)).toBe(opening);
});

test.for(['night', '01:00', '25:00-26:00', '01:60-02:00', '03:00-03:00'])('DOWNLOAD_HOURS=%s is refused', (text) => {
  expect(() => loadConfig({ DOWNLOAD_HOURS: text })).toThrow('DOWNLOAD_HOURS must be');
});

function atNoon(box) {
  const core = coreIn(box, { DOWNLOAD_HOURS: '01:00-07:00' });
  core.time.now = at(1, 12);
  enqueue(core, [{ url: 'https://a.example/1' }, { url: 'https://a.example/2' }], {
    mode: {},
    priority: PRIORITY.list,
  });
  enqueue(core, [{ url: 'https://a.example/alone' }], { mode: {}, priority: PRIORITY.alone });
  return core;
}

test('outside the hours a link sent alone starts, and a list starts when they begin', ({ box }) => {
  const core = atNoon(box);
  const scheduler = new Scheduler(core, 'test');
  expect([scheduler.claim().task.id, scheduler.claim().wakeAt]).toEqual([3, at(2, 1)]);
  core.time.now = at(2, 1);
  expect(scheduler.claim().task.id).toBe(1);
});

test('the status says what waits for the hours', ({ box }) => {
  expect(statusJson(overview(atNoon(box))).hoursWait.message).toBe(
    '2 tasks of lists and subscriptions wait for the download hours, which begin at 01:00 (in 13h)',
  );
});
