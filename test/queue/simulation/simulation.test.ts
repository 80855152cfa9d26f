import { randomUUID } from 'node:crypto';
import { afterEach, expect, onTestFinished, vi } from 'vitest';
import { FAILURES } from '../../../src/attempt/failure-classes.ts';
import * as identity from '../../../src/links/identity.ts';
import * as health from '../../../src/pools/health.ts';
import { Scheduler } from '../../../src/queue/dispatch/scheduler.ts';
import * as holds from '../../../src/queue/outcomes/holds.ts';
import * as recordings from '../../../src/queue/outcomes/recordings.ts';
import * as refusals from '../../../src/queue/outcomes/refusals.ts';
import * as retryPolicy from '../../../src/queue/outcomes/retry-policy.ts';
import { TaskQueries } from '../../../src/queue/tasks/task-queries.ts';
import { WaitStore } from '../../../src/queue/tasks/wait-store.ts';
import { test } from '../../support/fixtures.js';
import { sized } from '../../support/sizes.js';
import { simulate } from './simulate.js';

const MIXES = Number(process.env.SIMULATION_MIXES ?? sized(200, 2000));
/** The search for a symptom ends at the first mix that shows it. */
const MIXES_TO_SEARCH = 2000;

afterEach(() => vi.restoreAllMocks());

test(`in ${MIXES} random mixes every good task finishes, every bad one ends, and every limit is kept`, ({ box }) => {
  expect([...simulate(box, MIXES)]).toEqual([]);
}, 600_000);

/** Replaces a function by one that is given the real one first. */
function replace(owner, name, replacement) {
  const real = owner[name];
  vi.spyOn(owner, name).mockImplementation(function (...given) {
    return replacement(real.bind(this), ...given);
  });
}

const has = (kind) => (mix) => mix.links.some((link) => link.kind === kind);
const hasWrongClock = (mix) => !!mix.wrongClock;

/** How each rule is taken out, which mixes can show that, and what the simulation must then report. */
const WITHOUT = {
  'a different task goes first after a hold': {
    remove: () => replace(holds, 'isInDoubt', () => false),
    mixes: ({ links }) => links.some(({ kind, priority }) => kind === 'rate_limited' && priority > 0),
    symptom: 'a refused link went ahead of an untried one',
  },
  'a refused link ends': {
    remove: () => replace(retryPolicy, 'afterRefused', (real, ...given) => ({ ...real(...given), status: 'pending' })),
    mixes: has('rate_limited'),
    symptom: 'a bad link did not end',
  },
  'a link is at fault when others are served': {
    remove: () => replace(refusals, 'judgeRefusal', (real, site, ...rest) => real({ ...site, servedAt: 0 }, ...rest)),
    mixes: has('rate_limited'),
    symptom: 'a link spent no attempts while others were served',
  },
  "a site's refusals that pass count against no link": {
    remove: () =>
      replace(refusals, 'judgeRefusal', (real, site, ...rest) =>
        real({ ...site, recoveredAt: 0, limitedAt: 0 }, ...rest),
      ),
    mixes: ({ links }) => links.length > 20,
    symptom: 'a good link did not finish',
  },
  'only different links lengthen a hold': {
    remove: () => replace(identity, 'identify', (real, url) => ({ ...real(url), hash: randomUUID() })),
    mixes: has('rate_limited'),
    symptom: 'one link held its site for long',
  },
  'only different links ban an account': {
    remove: () => replace(health, 'afterBotCheck', (_, ...given) => health.banAccount(...given)),
    mixes: has('bot_check'),
    symptom: 'one link banned an account',
  },
  'only different links ban a proxy': {
    remove: () => replace(health, 'afterRefusedConnection', (_, ...given) => health.afterUnreachable(...given)),
    mixes: has('blocked'),
    symptom: 'one link banned a proxy',
  },
  'a bad folder fails its own tasks': {
    remove: () => {
      const rule = FAILURES.placing;
      FAILURES.placing = { ...rule, task: 'wait' };
      onTestFinished(() => void Object.assign(FAILURES, { placing: rule }));
    },
    mixes: has('folder'),
    symptom: 'a bad link did not end',
  },
  'recordings leave a slot of the machine free': {
    remove: () => replace(recordings, 'admitRecording', (real, core, task) => real(core, task, Infinity)),
    mixes: has('live'),
    symptom: 'recordings took every slot',
  },
  'recordings take no slot of their site': {
    remove: () =>
      vi.spyOn(TaskQueries.prototype, 'load').mockImplementation(function () {
        const tasks = this.processing();
        return tasks.map(({ site }) => ({ site, running: tasks.filter((task) => task.site === site).length }));
      }),
    mixes: has('live'),
    symptom: 'a link took more than a day',
  },
  'waits are corrected when the clock is set back': {
    remove: () => replace(WaitStore.prototype, 'correctFutureRows', () => 0),
    mixes: hasWrongClock,
    symptom: 'a link took more than a day',
  },
  'holds are corrected when the clock is set back': {
    remove: () => replace(holds, 'onCurrentClock', (_, site) => site),
    mixes: hasWrongClock,
    symptom: 'a link took more than a day',
  },
  'bans and rests are corrected when the clock is set back': {
    remove: () => replace(health, 'healthOnCurrentClock', (_, stored) => stored),
    mixes: hasWrongClock,
    symptom: 'a ban outlasted its rule',
  },
  'starts on a site are spaced': {
    remove: () => replace(Scheduler.prototype, 'noteStart', () => {}),
    symptom: "a site's gap was not kept",
  },
  "a site's attempts at once are limited": {
    remove: () => replace(TaskQueries.prototype, 'load', () => []),
    symptom: 'a site had too many attempts at once',
  },
};

test.for(Object.keys(WITHOUT))('the simulation fails without the rule that %s', (rule, { box }) => {
  const { remove, mixes, symptom } = WITHOUT[rule];
  remove();
  expect(firstViolation(box, mixes, symptom)).toContain(symptom);
});

function firstViolation(box, mixes, symptom) {
  for (const violation of simulate(box, MIXES_TO_SEARCH, mixes)) if (violation.includes(symptom)) return violation;
  return 'none';
}
