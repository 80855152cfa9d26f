import { expect, test } from 'vitest';
import { SendMemory } from '../../src/fleet/send-memory.ts';
import { SendRequests } from '../../src/fleet/send-requests.ts';

const request = { id: '1', path: '/a.mp4', title: 'A', origin: { chatId: 1 } };
const rosterOf = (address, more) => new Map([[address, { name: 'far', connected: true, ...more }]]);

/** A worker whose uploads end as `results` says, behind a bus that loses the first `lost` answers. */
function workerWith(results, lost = 0) {
  let asked = 0;
  const memory = new SendMemory(async () => results.shift());
  const ask = (_, body) => memory.answer(body).then((answer) => (++asked > lost ? answer : undefined));
  const requests = new SendRequests({ ask });
  return () => requests.ask(rosterOf('one', { remembersSends: true }), 'far', request);
}

test('an answer that was lost comes with the next request, and the file is not sent again', async () => {
  const ask = workerWith([{}, { problem: 'sent twice' }], 1);
  expect([await ask(), await ask()]).toEqual([{ state: 'silent' }, { state: 'ended' }]);
});

test('a worker tries again after a problem that may pass', async () => {
  const ask = workerWith([{ problem: 'ECONNREFUSED', isTemporary: true }, {}]);
  expect([(await ask()).problem, (await ask()).problem]).toEqual(['ECONNREFUSED', undefined]);
});

test('a worker of 1.1.0 is asked once, and again only when it has been restarted', async () => {
  const asked = [];
  const answers = [];
  const ask = (address) => new Promise((resolve) => asked.push(address) && answers.push(resolve));
  const requests = new SendRequests({ ask });
  const rosters = [rosterOf('one'), rosterOf('one'), rosterOf('one', { connected: false }), rosterOf('two')];
  const states = Promise.all(rosters.map((roster) => requests.ask(roster, 'far', request)));
  for (const answer of answers) answer({});
  expect((await states).map(({ state }) => state)).toEqual(['ended', 'ended', 'away', 'ended']);
  expect(asked).toEqual(['one', 'two']);
});
