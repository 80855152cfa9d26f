import { expect } from 'vitest';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { enqueue } from '../../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { retryFixedSites, takeYtdlpNews } from '../../../src/queue/outcomes/ytdlp-news.ts';
import { STEP_ROWS } from '../../../src/utils/async/steps.ts';
import { coreIn, test } from '../../support/fixtures.js';

const SITE = 'videos.example';
const REFUSED = failed('network', 'unable to download video data: HTTP Error 403: Forbidden');

const reportOf = (core, event, brokenSites = []) => ({
  news: [{ id: event.type, at: core.clock(), event }],
  brokenSites,
});

function fail(core, url, result) {
  const [id] = enqueue(core, [{ url }], { mode: {}, priority: 0, batches: [] }).queued;
  applyOutcome(core, core.tasks.claim(id, 'test'), bareOutcome(result));
  return id;
}

function fixSite(core) {
  takeYtdlpNews(core, [reportOf(core, { type: 'site-fixed', site: SITE, version: '2030.01.01' })]);
  while (!retryFixedSites(core));
}

test('news that several workers keep reporting is told once', ({ box }) => {
  const core = coreIn(box);
  const report = reportOf(core, { type: 'ytdlp-not-adopted', version: '2030.01.01', isRejected: true, reason: 'No' });
  for (const reports of [[report, report], [report]]) takeYtdlpNews(core, reports);
  expect(core.notices.after(0)).toHaveLength(1);
});

test('the notice of a broken site holds for as long as a machine reports it', ({ box }) => {
  const core = coreIn(box);
  const event = { type: 'site-broken', site: SITE, error: 'No' };
  const isOngoingAfter = (reports) => takeYtdlpNews(core, reports) && core.notices.after(0)[0].isOngoing;
  expect([[reportOf(core, event, [SITE])], [], [reportOf(core, event)]].map(isOngoingAfter)).toEqual([
    true,
    true,
    false,
  ]);
});

test("a fix retries only that site's recent tasks that failed because of yt-dlp", ({ box }) => {
  const core = coreIn(box, { MAX_ATTEMPTS: '1' });
  const old = fail(core, `https://${SITE}/old`, REFUSED);
  core.time.now += 8 * 86_400;
  const ids = [
    fail(core, `https://${SITE}/refused`, REFUSED),
    fail(core, `https://${SITE}/slow`, failed('network', 'timed out')),
    fail(core, 'https://other.example/refused', REFUSED),
  ];
  fixSite(core);
  expect([...ids, old].map((id) => core.tasks.get(id).status)).toEqual(['pending', 'failed', 'failed', 'failed']);
});

test('a fix ends the hold and the waits of more tasks than one chunk has', ({ box }) => {
  const core = coreIn(box);
  const ids = core.db.transaction(() =>
    Array.from({ length: STEP_ROWS + 1 }, (_, n) =>
      fail(core, `https://${SITE}/${n}`, n < 5 ? REFUSED : failed('no_format', 'No video formats found')),
    ),
  );
  expect(core.sites.holdOn(SITE, core.clock())).toBeDefined();
  fixSite(core);
  expect(core.sites.holdOn(SITE, core.clock())).toBeUndefined();
  expect(
    ids
      .map((id) => core.tasks.get(id))
      .filter(({ status, nextAttemptAt }) => status !== 'pending' || nextAttemptAt > core.clock()),
  ).toEqual([]);
});
