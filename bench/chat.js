import { setTimeout as sleep } from 'node:timers/promises';
import { encode, H264, picture, sound, tagged } from '../test/support/media.js';
import { until } from '../test/support/sandbox.js';
import { inSandbox, milliseconds, report } from './measure.js';

const MESSAGES = 11;
/** Longer than the pace that the bot keeps in a chat, so that no message waits for the calls of the one before. */
const PAUSE_MS = 3000;

/** Each link is sent alone, and is timed until the stand-in for Telegram has the whole upload. */
export const chat = () =>
  inSandbox(async (box) => {
    const clip = encode('clip.mp4', ...picture(10, '320x240'), ...sound(10), ...H264, '-movflags', '+faststart');
    await box.bot();
    box.origin.latency = 50;
    const times = [];
    for (let index = 0; index < MESSAGES; index++) {
      const link = box.origin.video(`v${index}`, { body: tagged(`v${index}`, 5 * 1024 ** 2, clip), duration: 10 });
      const [start, before] = [performance.now(), box.telegram.calls.length];
      box.telegram.send(link);
      const upload = await until(() => box.telegram.calls.slice(before).find(isUpload));
      times.push(upload.at - start);
      await sleep(PAUSE_MS);
    }
    report('a 5 MB video, cold', `${times.shift().toFixed(0)} ms`);
    report('a 5 MB video, warm', milliseconds(times));
  });

const isUpload = ({ method }) => method === 'sendVideo' || method === 'editMessageMedia';
