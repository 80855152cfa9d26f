import { expect } from 'vitest';
import { type EventKind, eventTemplate, parseEvent } from '../../../src/download/ytdlp/events.ts';
import { WITHOUT_OPTIONAL_PARTS } from '../../../src/download/ytdlp/plugin.ts';
import { Ytdlp } from '../../../src/download/ytdlp/ytdlp.ts';
import { configIn, silent, test } from '../../support/fixtures.js';
import { PLUGINS } from '../../support/sandbox.js';

const STAGES: [stage: string, kind: EventKind][] = [
  ['pre_process', 'found'],
  ['before_dl', 'chosen'],
  ['post_process', 'processing'],
  ['after_move', 'done'],
];

test('the plugin prints the events that yt-dlp itself would print', async ({ box }) => {
  const info = { title: 'Снег "100%" \\ %(id)s\n😀', duration: 0, description: '', is_live: false, timestamp: 86_400 };
  const link = box.origin.video('a', info);
  const prints = STAGES.flatMap(([stage, kind]) => ['--print', `${stage}:${eventTemplate(kind)}`]);
  const eventsOf = async (runner: string, env = {}) => {
    const lines: string[] = [];
    const { signal } = new AbortController();
    await box.own(new Ytdlp(configIn(box, { YTDLP_RUNNER: runner }), silent)).run({
      args: ['--ignore-config', '--no-simulate', '-o', 'a.mp4', ...prints, '--', link],
      cwd: box.dir,
      env,
      account: '',
      link,
      answer: Promise.resolve(true),
      kill: signal,
      interrupt: signal,
      onLine: (line) => lines.push(line),
    });
    return lines.filter(parseEvent);
  };
  process.env.PYTHONPATH = PLUGINS;
  const printedByYtdlp = await eventsOf('plain', WITHOUT_OPTIONAL_PARTS);
  expect(printedByYtdlp).toHaveLength(STAGES.length);
  expect(await eventsOf('warm')).toEqual(printedByYtdlp);
});
