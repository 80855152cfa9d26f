import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { report } from './measure.js';

const LIMIT_MS = 200;

const threadCpuMs = () => Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e6;

/**
 * Reports the longest time that the event loop stood still during the action, and returns the action's result.
 * The most processor time of this thread in any one stall tells autodl's own work from a slow disk or a busy machine.
 */
export async function measure(what, action) {
  const read = () => ({ wall: performance.now(), cpu: threadCpuMs() });
  let last = read();
  const longest = { wall: 0, cpu: 0 };
  const start = last.wall;
  const timer = setInterval(() => {
    const now = read();
    longest.wall = Math.max(longest.wall, now.wall - last.wall);
    longest.cpu = Math.max(longest.cpu, now.cpu - last.cpu);
    last = now;
  }, 1);
  const result = await action();
  const seconds = (performance.now() - start) / 1000;
  await sleep(5);
  clearInterval(timer);
  const figure = `${longest.wall.toFixed(0)} ms (CPU ${longest.cpu.toFixed(0)})`;
  report(`${what}, in ${seconds.toFixed(1)} s`, figure, `under ${LIMIT_MS} ms`, longest.wall < LIMIT_MS);
  return result;
}
