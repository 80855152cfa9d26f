// Stores what a release leaves behind: node test/releases/make-fixture.js <its dist/cli.js> <output folder>
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { freePort } from '../support/proxies.js';
import { ROOT, until } from '../support/sandbox.js';
import { COMMANDS, runLine, WITH_FLAGS } from './support/commands.js';
import { moveDatabase, moveText, restore, STORED, sandboxFor } from './support/fixture.js';
import { callerOf, PUBLIC_URL, REQUESTS, startPage } from './support/requests.js';
import { defaultsOf, flagsOf, metricsOf, operationsOf, refusedSettings } from './support/surface.js';

const [program, output] = process.argv.slice(2).map((path) => resolve(path));
if (!output) throw new Error('Usage: make-fixture.js <dist/cli.js of a release> <output folder>');
// This fails for a folder that exists, because a release's fixture is never made twice.
mkdirSync(output);

const YEAR = 365 * 86_400;

const secrets = await inSandbox(await sandboxFor(program), useBot);
await inSandbox(await restore(output, program), async (box) => save(box, 'terminal', await useTerminal(box)));
await inSandbox(await restore(output, program), async (box) => save(box, 'web', await useWeb(box)));

/** Stores the data and the chat, and returns the secrets that were handed out. */
async function useBot(box) {
  const [port, webPort] = [await freePort(), await freePort()];
  Object.assign(box.env, {
    // The data is old from the start, so the tests do the same on the day of the release as years later.
    NODE_OPTIONS: `--import ${join(ROOT, 'test/support/wrong-clock.js')}`,
    CLOCK_SHIFT_FILE: box.write('clock', String(-YEAR)),
    WEB_PORT: String(webPort),
    PUBLIC_URL,
    WEBHOOK_URL: box.origin.route('/hook', (_, response) => response.end()),
  });
  const bot = await box.bot({ HTTP_PORT: String(port) });
  const { telegram, link } = box;
  const cards = {};
  const keep = async (name, text, action) => {
    const hasButton = ({ buttons }) => buttons.some((button) => JSON.parse(button.callback_data ?? '[]')[0] === action);
    cards[name] = structuredClone(await box.say(text, hasButton));
  };

  await box.cli(['archive', 'import', 'archive.txt']);
  const hasFile = ({ file }) => file;
  cards.single = await box.say(link('kept'), hasFile);
  await box.say(`${link('subtitled')} subs:en`, hasFile);
  await box.say(link('snow'), hasFile);
  await keep('history', '/history снег', 'send');
  await keep('duplicate', link('kept'), 'again');
  await keep('mirror', link('mirror'), 'again');
  await keep('failed', link('gone'), 'retry');
  await keep('broken', link('broken'), 'keepPartial');
  await keep('closedList', `${link('listed')} ${link('lost')}`, 'retry');
  await box.say(link('album'), /2 of 2 done/);
  await keep('subscribed', `/subscribe ${link('channel')}`, 'subscription');
  await keep('offer', `/formats ${link('offered')}`, 'quality');
  await keep('live', link('live'), 'stop');
  await box.say(`/cancel ${box.tasks().at(-1).id}`);
  await box.reaches('cancelled');

  await fillLibrary(box, keep);
  const secrets = await handOutSecrets(box, webPort);

  await until(() => box.query('SELECT 1 FROM deliveries WHERE is_ready AND paused IS NULL').length === 0);
  await until(() => box.query('SELECT 1 FROM announcements').length === 0);
  box.origin.intercept = ({ path }) => (path === '/hook' ? 503 : undefined);
  telegram.intercept = ({ method }) => (method === 'sendVideo' ? new Promise(() => {}) : undefined);
  await box.say(link('owed'), /Owed video/);
  await until(() => box.origin.hits('/hook').length > 0 && box.query('SELECT 1 FROM announcements').length > 0);

  await box.say('/pause');
  await keep('cancelled', link('dropped'), 'cancel');
  telegram.press(cards.cancelled, 'Cancel');
  await box.reaches('cancelled', 2);
  await keep('waiting', link('waiting'), 'cancel');
  await keep('openList', Array.from({ length: 16 }, (_, index) => link(`later${index}`)).join('\n'), 'cancel');
  await keep('queue', '/queue', 'page');
  await keep('failures', '/failed', 'retryFailed');
  await keep('clearPending', '/clear pending', 'clearPending');
  await keep('ignored', `Soup (Official Audio) ${link('ignored')}`, 'offer');
  await keep('help', '/help', 'help');
  await keep('choices', '/subscriptions edit 3', 'choose');
  await keep('limit', '/subscriptions edit 2 keep:1', 'confirmChoices');
  await keep('deletion', '/delete 2', 'deleteItem');
  const upload = telegram.upload('feeds.opml', readFileSync(join(box.dir, 'feeds.opml')));
  cards.upload = await box.sees(({ buttons }) => buttons.length > 0, upload.message_id);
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
  save(box, 'chat', {
    commands: telegram.menu.map(({ command }) => command),
    metrics,
    cards: Object.fromEntries(Object.entries(cards).map(([name, card]) => [name, brief(card)])),
    messages: telegram.messages.map(brief),
  });
  storeData(box);
  return secrets;
}

/** A show whose limit has deleted episode 2 and would delete the pinned episode 1, a podcast, and a song. */
async function fillLibrary(box, keep) {
  const itemOf = (title) => box.query('SELECT id FROM items WHERE title = ?', title)[0];
  await box.say(`/subscribe ${box.link('show')} template:tv folder:Shows backlog`);
  await until(() => [1, 2, 3, 4].every((number) => itemOf(`episode${number}`)));
  await box.cli(['pin', String(itemOf('episode1').id)]);
  await box.cli(['subscriptions', 'edit', '2', '--keep', '2', '--yes']);
  await until(() => !itemOf('episode2'));
  const podcast = `${box.origin.url('/podcast.xml')} m4a folder:Podcast backlog reject:trailer keep-days:9000`;
  await keep('podcast', `/subscribe ${podcast}`, 'choices');
  await box.say(`${box.link('song')} m4a`);
  await until(() => itemOf('The talk') && itemOf('Song'));
}

/** A token and a session's cookie, and the paths of the links that hold a secret. */
async function handOutSecrets(box, port) {
  const pathOf = ({ url }) => url.replace(PUBLIC_URL, '');
  const { token } = await box.json(['tokens', 'add', 'script']);
  const signIn = pathOf(await box.json(['login']));
  const signedIn = await fetch(`http://127.0.0.1:${port}${signIn}`, { method: 'POST', redirect: 'manual' });
  return {
    token,
    cookie: signedIn.headers.get('set-cookie').split(';')[0],
    signIn: pathOf(await box.json(['login'])),
    feed: pathOf(await box.json(['feed', '3'])),
    audioFeed: pathOf(await box.json(['feed', 'audio'])),
    download: pathOf((await callerOf(box, port, token)('POST items/1/files/0/link')).output),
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

async function useWeb(box) {
  const { call, root } = await startPage(box, secrets.token);
  const operations = Object.entries(operationsOf((await call('GET openapi.json')).output));
  const feed = await (await fetch(root + secrets.feed)).text();
  const requests = [];
  for (const [line, body] of REQUESTS) requests.push({ line, body, ...(await call(line, body)) });
  return {
    secrets,
    guids: feed.match(/<guid.*?<\/guid>/g),
    operations: Object.fromEntries(operations.map(([name, fields]) => [name, fields.join(' ')])),
    requests,
  };
}

function save(box, name, record) {
  writeFileSync(join(output, `${name}.json`), `${moveText(JSON.stringify(record, null, 1), box.place, STORED)}\n`);
}

async function inSandbox(box, work) {
  try {
    return await work(box);
  } finally {
    await box.close();
  }
}
