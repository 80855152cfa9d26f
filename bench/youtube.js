import { spawnSync } from 'node:child_process';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { UNSHARE, whySitesCannotRun } from '../test/support/sites/namespace.js';
import { SiteProxy } from '../test/support/sites/proxy.js';
import { ids, watch, YouTube } from '../test/support/sites/youtube/youtube.js';
import { inSandbox } from './measure.js';
import { AUTODL, PEER, race, reportSpeed } from './race.js';

const VIDEOS = 50;
const LATENCY_MS = 50;
/** What autodl chooses by default, so that both fetch and merge the same streams. */
const SAME_STREAMS = ['-S', 'res:1080,vcodec:h264,acodec:aac', '--merge-output-format', 'mp4'];

/** The links have YouTube's real host name, so the race runs in a process whose network has loopback alone. */
export function youtube() {
  const obstacle = whySitesCannotRun();
  if (obstacle) return console.log(`  Left out, because the made-up sites cannot run: ${obstacle}`);
  const script = `await (await import(${JSON.stringify(import.meta.url)})).raceOnLoopback()`;
  const command = [...UNSHARE, process.execPath, '--input-type=module', '--eval', script];
  if (spawnSync('unshare', command, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}

export const raceOnLoopback = () =>
  inSandbox(async (box) => {
    if (Object.keys(networkInterfaces()).some((name) => name !== 'lo')) throw new Error('The network is not private.');
    const delay = { answer: () => sleep(LATENCY_MS) };
    const proxy = box.own(await SiteProxy.start([delay, new YouTube()]));
    const toSite = ['--no-check-certificates', '--proxy', proxy.url];
    box.write('list.txt', ids('bench', VIDEOS).map(watch).join('\n'));
    const [ours, split] = await race(box, VIDEOS, [
      {
        name: 'autodl get, SITE_LIMITS=none',
        command: [...AUTODL, 'list.txt'],
        env: { YTDLP_ARGS: toSite.join(' '), SITE_LIMITS: 'none' },
      },
      {
        name: 'the list split by hand (xargs -P8 -n7 yt-dlp)',
        command: ['xargs', '-a', 'list.txt', '-P8', '-n7', ...PEER, ...toSite, ...SAME_STREAMS],
      },
    ]);
    reportSpeed('the hand-split list', split / ours, 1);
  });
