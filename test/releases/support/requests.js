import { freePort } from '../../support/proxies.js';
import { until } from '../../support/sandbox.js';
import { COOKIES } from './fixture.js';

export const PUBLIC_URL = 'http://autodl.example';

/** Fields that hold a sentence, a moment, a secret or a fact of the machine, so that only their type is compared. */
export const VARYING = [
  ...['message', 'msg', 'error', 'warnings', 'reason', 'reasons', 'wait', 'cause', 'remedy', 'advice', 'notes', 'log'],
  ...[
    'summary',
    'record',
    'findings',
    'notices',
    'workers',
    'freeBytes',
    'totalBytes',
    'successes',
    'token',
    'path',
    'version',
    'yt-dlp',
  ],
  ...['createdAt', 'updatedAt', 'usedAt', 'expiresAt', 'checkedAt', 'nextCheckAt', 'until', 'timestamp'],
];

/**
 * What the generator asks of a copy of a new fixture, in this order. The tests replay the fixture's own record of it.
 * A path is below /api/v1/ unless it begins with `metube/`, and `@name` in a body is a link to the fixtures' site.
 */
export const REQUESTS = [
  ['GET status'],
  ['GET failures'],
  ['GET tasks?status=completed&limit=3'],
  ['GET tasks?failure=unavailable'],
  ['GET tasks/1'],
  ['GET tasks/1/log'],
  ['GET tasks/9999'],
  ['GET batches/1'],
  ['GET items?subscription=2'],
  ['GET items?q=kept'],
  ['GET items/1'],
  ['GET items/1/files/0'],
  ['GET items/1/thumbnail'],
  ['GET items/2/subtitles/1'],
  ['GET subscriptions'],
  ['GET subscriptions/2'],
  ['GET subscriptions/3/skipped'],
  ['GET subscriptions/export'],
  ['GET feeds/3'],
  ['GET accounts'],
  ['GET proxies'],
  ['GET system'],
  ['GET workers'],
  ['GET doctor'],
  ['GET notices?after=0'],
  ['GET export?status=completed&format=csv'],
  ['GET archive'],
  ['GET tokens'],
  ['GET sessions'],
  ['GET events'],
  ['GET metube/history'],
  ['GET metube/version'],
  ['GET metube/presets'],
  ['GET metube/download/Kept video [kept].mp4'],
  ['POST formats', { url: '@offered' }],
  ['POST tasks?details=true', { text: '@fresh 720p', mode: { subs: ['en'] }, force: true }],
  ['POST tasks', { text: 5 }],
  ['POST lists?name=list.txt&mode=audio', '@fresh @kept'],
  ['POST archive', 'loopback another'],
  ['POST metube/add', { url: '@one', quality: '480', format: 'mp4' }],
  ['POST metube/start', { ids: ['@one'] }],
  ['POST metube/delete', { where: 'queue', ids: ['@one'] }],
  ['POST metube/retry', { id: '@lost' }],
  ['POST tasks/5/retry', { partial: true }],
  ['POST tasks/5/cancel'],
  ['POST tasks/1/stop'],
  ['DELETE tasks/5'],
  ['POST batches/4/download-again'],
  ['POST batches/7/cancel'],
  ['POST batches/7/retry'],
  ['PATCH items/1', { pinned: true }],
  ['POST items/1/files/0/link'],
  ['DELETE items/2'],
  ['POST subscriptions', { url: '@album', mode: 'audio', latest: 1, shorts: false }],
  ['POST subscriptions/import?name=list.txt', '@album'],
  ['POST subscriptions/2/preview', { keep: 1 }],
  ['PATCH subscriptions/2', { keep: 5, match: ['episode'] }],
  ['POST subscriptions/1/check', { backlog: true }],
  ['POST subscriptions/1/pause'],
  ['POST subscriptions/1/resume'],
  ['DELETE subscriptions/1'],
  ['POST feeds/audio/revoke'],
  ['PUT accounts/spare?sites=127.0.0.1', COOKIES],
  ['POST accounts/ban', { name: 'spare', reason: 'tired', minutes: 5 }],
  ['POST accounts/unban', { name: 'spare' }],
  ['POST accounts/reset', { prefix: 'spa' }],
  ['POST accounts/forget'],
  ['POST proxies/ban', { name: '1' }],
  ['POST proxies/unban', { name: '1' }],
  ['POST proxies/reset'],
  ['POST proxies/forget'],
  ['GET queue/clear-pending'],
  ['POST queue/clear-pending'],
  ['POST queue/retry', { status: 'cancelled' }],
  ['POST queue/cancel'],
  ['POST queue/clear'],
  ['POST queue/resume'],
  ['POST queue/pause'],
  ['POST backup'],
  ['POST update'],
  ['POST tokens', { name: 'other' }],
  ['DELETE tokens/other'],
  ['POST sign-in-links'],
  ['DELETE sessions/3'],
  ['DELETE sessions'],
];

/** Runs the service with the page on. */
export async function startPage(box, token, settings) {
  const port = await freePort();
  const root = `http://127.0.0.1:${port}`;
  const run = box.start(['web'], { WEB_PORT: String(port), PUBLIC_URL, ...settings });
  await until(
    () => fetch(root).catch(() => false),
    () => `the page to start:\n${run.stdout}${run.stderr}`,
  );
  return { root, call: callerOf(box, port, token) };
}

/** Its `output` is the JSON or the text that was answered, and is left out for media and for a stream. */
export const callerOf = (box, port, token) => async (line, body) => {
  const [, method, path] = /^(\w+) (.*)$/.exec(line);
  const fullPath = path.startsWith('metube/') ? path.replace('/', `/${token}/`) : `api/v1/${path}`;
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const response = await fetch(`http://127.0.0.1:${port}/${fullPath}`, {
    method,
    headers: { authorization: `Bearer ${token}` },
    body: text?.replace(/@(\w+)/g, (_, name) => box.link(name)),
  });
  const [type] = response.headers.get('content-type')?.split(';') ?? [];
  const answer = { status: response.status, type };
  if (type === 'application/json') return { ...answer, output: await response.json() };
  if (/^text\/(?!event-stream)/.test(type)) return { ...answer, output: await response.text() };
  await response.body?.cancel();
  return answer;
};
