import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { test } from '../support/sites/fixtures.js';
import { id, LOGIN, watch } from '../support/sites/youtube/youtube.js';

// Stands in for Deno with the solver, which the tests' yt-dlp may lack. It notes what kind of player each run got, and
// when a run ends. It dies once for each file in the folder `kills`.
const DENO = `#!/bin/sh
[ "$1" = --version ] && echo 'deno 2.6.0 (stable)' && exit
cd "$(dirname "$0")"
asked=$(grep -a 'jsc({"type": "p')
[ -n "$asked" ] || exit 0
kill=$(ls kills 2>/dev/null | head -n 1)
[ -n "$kill" ] && rm "kills/$kill" && kill -9 $$
case $asked in
  *'"preprocessed_player": "prepared"'*) echo cached >> runs;;
  *'"preprocessed_player": '*) echo SyntaxError >&2; exit 1;;
  *) echo whole >> runs; sleep 0.3;;
esac
echo '{"type": "result", "preprocessed_player": "prepared", "responses": [{"type": "result", "data": {"riddle": "solved"}}]}'
echo end >> runs
`;

function openSolver(sites) {
  const { box } = sites;
  const worker = sites.worker({ YTDLP_ARGS: `--no-js-runtimes --js-runtimes deno:${box.write('deno', DENO, 0o755)}` });
  const fetch = (name, account = 'ann') => {
    sites.youtube.videos[id(name)] = { challenge: true };
    return worker.fetch(watch(name), { ...sites.account(account, 'youtube.com', LOGIN), job: 'formats' });
  };
  const runs = () => readFileSync(`${box.dir}/runs`, 'utf8').trim().split('\n');
  return { fetch, runs, players: `${box.dir}/data/transfers/players` };
}

test('videos of several accounts are solved one at a time, and the player is preprocessed once', async ({ sites }) => {
  const { fetch, runs } = openSolver(sites);
  const outcomes = await Promise.all([fetch('a', 'ann'), fetch('b', 'ben')]);
  expect(outcomes).toMatchObject([{ kind: 'formats' }, { kind: 'formats' }]);
  expect(runs()).toEqual(['whole', 'end', 'cached', 'end']);
});

test('the cache drops the players that were used longest ago', async ({ sites, box }) => {
  const { fetch, players } = openSolver(sites);
  const old = Array.from({ length: 9 }, (_, age) => `old${age}.js`);
  for (const [age, name] of old.entries()) utimesSync(box.write(`data/transfers/players/${name}`, 'x'), 1, 100 - age);
  await fetch('a');
  expect(readdirSync(players).sort()).toEqual([expect.stringMatching(/^[\da-f]+\.js$/), ...old.slice(0, 7)]);
});

test('a damaged player in the cache is made anew', async ({ sites }) => {
  const { fetch, runs, players } = openSolver(sites);
  await fetch('a');
  writeFileSync(`${players}/${readdirSync(players)[0]}`, 'damaged');
  expect(await fetch('b')).toMatchObject({ kind: 'formats' });
  expect(runs()).toEqual(['whole', 'end', 'whole', 'end']);
});

test('a solver that is killed runs again within the attempt', async ({ sites, box }) => {
  box.write('kills/1', '');
  expect(await openSolver(sites).fetch('a')).toMatchObject({ kind: 'formats' });
  expect(readdirSync(`${box.dir}/kills`)).toEqual([]);
});
