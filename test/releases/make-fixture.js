// Stores what a release leaves behind: node test/releases/make-fixture.js <its dist/cli.js> <output folder>
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { freePort } from '../support/proxies.js';
import { until } from '../support/sandbox.js';
import { COMMANDS, runLine, WITH_FLAGS } from './support/commands.js';
import { moveDatabase, moveText, restore, STORED, sandboxFor } from './support/fixture.js';
import { defaultsOf, flagsOf, metricsOf, refusedSettings } from './support/surface.js';

const [program, output] = process.argv.slice(2).map((path) => resolve(path));
if (!output) throw new Error('Usage: make-fixture.js <dist/cli.js of a release> <output folder>');
// This fails for a folder that exists, because a release's fixture is never made twice.
mkdirSync(output);

await inSandbox(await sandboxFor(program), async (box) => {
  save(box, 'chat', await useBot(box));
  storeData(box);
});
await inSandbox(await restore(output, program), async (box) => save(box, 'terminal', await useTerminal(box)));

async function useBot(box) {
  const port = await freePort();
  const bot = await box.bot({ HTTP_PORT: String(port) });
  const { telegram, link } = box;
  const cards = {};
  const keep = async (name, text, action) => {
    const hasButton = ({ buttons }) => buttons.some((button) => JSON.parse(button.callback_data)[0] === action);
    cards[name] = structuredClone(await box.say(text, hasButton));
  };

  await box.cli(['archive', 'import', 'archive.txt']);
  cards.single = await box.say(link('kept'), /Done/);
  await box.say(`${link('subtitled')} subs:en`, /Done/);
  await box.say(link('snow'), /Done/);
  await keep('history', '/history снег', 'send');
  await keep('duplicate', link('kept'), 'again');
  await keep('mirror', link('mirror'), 'again');
  await keep('failed', link('gone'), 'retry');
  await keep('closedList', `${link('listed')} ${link('lost')}`, 'retry');
  await box.say(link('album'), /2 of 2 done/);
  await keep('subscribed', `/subscribe ${link('channel')}`, 'subscription');
  await keep('offer', `/formats ${link('offered')}`, 'quality');
  await keep('live', link('live'), 'stop');
  await box.say(`/cancel ${box.tasks().at(-1).id}`);
  await box.reaches('cancelled');

  await until(() => box.query('SELECT 1 FROM deliveries WHERE files IS NOT NULL').length === 0);
  telegram.intercept = ({ method }) => (method === 'sendVideo' ? new Promise(() => {}) : undefined);
  await box.say(link('owed'), /Done/);

  await box.say('/pause');
  await keep('cancelled', link('dropped'), 'cancel');
  telegram.press(cards.cancelled, 'Cancel');
  await box.reaches('cancelled', 2);
  await keep('waiting', link('waiting'), 'cancel');
  await keep('openList', Array.from({ length: 16 }, (_, index) => link(`later${index}`)).join('\n'), 'cancel');
  await keep('queue', '/queue', 'page');
  await keep('failures', '/failed', 'retryFailed');
  await keep('clearPending', '/clear pending', 'clearPending');
  await keep('subscriptions', '/subscriptions', 'subscription');
  await keep('accounts', '/accounts', 'member');
  await keep('settings', '/settings', 'setting');
  telegram.press(cards.settings, '480p');
  await box.sees(/Quality: 480p/);
  const metrics = await metricsOf(port);

  telegram.intercept = ({ method }) => (method === 'getUpdates' ? undefined : [502, 'Bad Gateway']);
  box.write('data/accounts/unreadable.txt', 'This is no cookie file.', 0o600);
  await until(() => box.query('SELECT 1 FROM notices').length > 0);
  await bot.stop();

  const brief = ({ id, chat, text, buttons }) => ({ id, chat, text, buttons });
  return {
    commands: telegram.menu.map(({ command }) => command),
    metrics,
    cards: Object.fromEntries(Object.entries(cards).map(([name, card]) => [name, brief(card)])),
    messages: telegram.messages.map(brief),
  };
}

function storeData(box) {
  const db = new Sqlite(box.database);
  moveDatabase(db, box.place, STORED);
  db.exec(`UPDATE state SET value = '"/"' WHERE key LIKE 'mount %'`);
  db.prepare('VACUUM INTO ?').run(join(output, 'autodl.db'));
  db.close();
  rmSync(join(box.downloads, '.autodl'), { recursive: true, force: true });
  cpSync(box.downloads, join(output, 'downloads'), { recursive: true });
}

async function useTerminal(box) {
  const defaults = defaultsOf(program);
  const record = { defaults, refused: await refusedSettings(box, Object.keys(defaults)), flags: {}, commands: [] };
  for (const command of WITH_FLAGS) record.flags[command] = await flagsOf(box, command);
  for (const [line, varying = []] of COMMANDS) record.commands.push({ line, varying, ...(await runLine(box, line)) });
  return record;
}

function save(box, name, record) {
  writeFileSync(join(output, `${name}.json`), `${moveText(JSON.stringify(record, null, 1), box.place, STORED)}\n`);
}

async function inSandbox(box, work) {
  try {
    await work(box);
  } finally {
    await box.close();
  }
}
