import { checkSubscription, editSubscription, listSkipped, subscribe } from '../../../src/actions/subscriptions.ts';
import { bareOutcome, failed } from '../../../src/attempt/outcome.ts';
import { splitWords } from '../../../src/links/quoting.ts';
import { attemptFor } from '../../../src/queue/dispatch/attempts.ts';
import { applyOutcome } from '../../../src/queue/outcomes/apply-outcome.ts';
import { filtersForTask } from '../../../src/subscriptions/entries/review.ts';
import { readChanges } from '../../../src/subscriptions/options/words.ts';
import { coreIn } from '../../support/fixtures.js';

export const CHANNEL = 'https://www.youtube.com/@maker';
export const DAY = 86_400;
export const NOW = Date.parse('2025-06-15') / 1000;

export const video = (title, facts = {}, list = 'Videos') => ({
  url: `https://a.example/${encodeURIComponent(title)}`,
  title,
  facts,
  position: { fields: { playlist_title: list } },
});

export const videos = (prefix, count, list) =>
  Array.from({ length: count }, (_, index) => video(`${prefix}${index}`, {}, list));

/** A subscription on a real database. The test writes its listings and the outcomes of its tasks. */
export class Following {
  /** The limit of each listing so far. */
  limits = [];

  constructor(box, entries, settings) {
    this.core = coreIn(box, settings);
    this.core.time.now = NOW;
    this.entries = entries;
  }

  lookUp = async (_job, _url, { limit } = {}) => {
    this.limits.push(limit);
    const counts = new Map();
    const entries = this.entries.filter(({ position }) => {
      const list = position.fields?.playlist_title;
      counts.set(list, (counts.get(list) ?? 0) + 1);
      return counts.get(list) <= (limit ?? Infinity);
    });
    return bareOutcome({ kind: 'entries', title: 'Maker', entries, warnings: [] });
  };

  subscribe(words = '', url = 'https://a.example/channel') {
    const { mode = {}, ...choices } = readChanges(splitWords(words));
    return subscribe(this.core, this.lookUp, { url, mode, choices });
  }

  check(options, id = 1) {
    return checkSubscription(this.core, this.lookUp, id, options);
  }

  edit(words) {
    return editSubscription(this.core, 1, readChanges(splitWords(words), this.core.subscriptions.get(1).mode));
  }

  async skipped() {
    return Object.fromEntries((await listSkipped(this.core, 1)).map(({ title, reason }) => [title, reason]));
  }

  pendingTasks() {
    return this.core.queries.page({ status: 'pending', after: 0, limit: 10_000 });
  }

  pending() {
    return this.pendingTasks().map(({ title }) => title);
  }

  /** Ends each pending task with the result that `resultOf(task, attempt)` gives. Returns their titles. */
  run(resultOf = downloaded) {
    return this.pendingTasks().map(({ id, title }) => {
      const task = this.core.tasks.claim(id, 'test');
      applyOutcome(
        this.core,
        task,
        bareOutcome(
          resultOf(task, attemptFor(this.core, task, filtersForTask(this.core, task))),
          this.core.config.WORKER_NAME,
        ),
      );
      return title;
    });
  }

  fail(failureClass) {
    return this.run(() => {
      const result = failed(failureClass, 'No');
      return { ...result, failure: { ...result.failure, permanent: true } };
    });
  }
}

export const downloaded = ({ id, title }) => ({
  kind: 'files',
  title,
  files: [{ path: `/nonexistent/${id}.mp4`, role: 'media', bytes: 1 }],
  warnings: [],
  live: false,
});
