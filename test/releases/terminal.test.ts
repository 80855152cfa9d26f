import { CommanderError } from 'commander';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config.ts';
import { withDefaultCommand } from '../../src/terminal/default-command.ts';
import { buildProgram } from '../../src/terminal/program.ts';
import { runLine } from './support/commands.js';
import { readRecord, replayedReleases, restore } from './support/fixture.js';
import { loosened } from './support/loosened.js';
import { flagsOf, knowsFlag, refusedSettings } from './support/surface.js';

/** For a command line that ends in help or in a usage error, and so needs no process of its own. */
const parserInProcess = {
  async cli(args) {
    const output = { stdout: '', stderr: '' };
    const program = buildProgram(async () => {});
    const capture = (command) => {
      command.configureOutput({
        writeOut: (text) => (output.stdout += text),
        writeErr: (text) => (output.stderr += text),
      });
      command.commands.forEach(capture);
    };
    capture(program);
    await expect(program.parseAsync(withDefaultCommand(program, args), { from: 'user' })).rejects.toThrow(
      CommanderError,
    );
    return output;
  },
};

describe.each(replayedReleases())('the terminal on the data of $version', ({ folder }) => {
  const released = readRecord(folder, 'terminal');
  let box: Awaited<ReturnType<typeof restore>>;
  let commands: typeof released.commands;
  beforeAll(async () => {
    box = await restore(folder);
    commands = readRecord(folder, 'terminal', box.place).commands;
  });
  afterAll(() => box.close());

  // Each command finds what the earlier ones left, so they run in the recorded order.
  test.each(released.commands.map(({ line }, index) => [line, index]))('%s answers as it did', async (line, index) => {
    const { code, output, varying } = commands[index];
    const actual = await runLine(box, line);
    expect(actual).toMatchObject({ code, output: loosened(output, varying) });
  });

  test.each(Object.entries(released.flags))('%s keeps its flags', async (command, flags) => {
    const parser = process.env.RELEASE_CLI ? box : parserInProcess;
    const listed = await flagsOf(parser, command);
    for (const hidden of flags.filter((flag) => !listed.includes(flag)))
      expect(await knowsFlag(parser, command, hidden), hidden).toBe(true);
  });

  test('--version prints a version', async () => {
    expect(await box.cli(['--version'])).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+/) });
  });

  test('doctor gives its findings as JSON, and exits with 1 for a fault', async () => {
    const { code, stdout } = await box.cli(['doctor', '--json'], { YTDLP_PATH: `${box.dir}/missing` });
    const text = expect.any(String);
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toContainEqual(
      expect.objectContaining({ check: 'yt-dlp', status: 'fail', detail: text, remedy: text }),
    );
  });

  test('every setting keeps its default', () => {
    // YouTube has gained an hourly budget, and the other two hold with an account only when they are set.
    const asReleased = { SITE_LIMITS: 'youtube.com=3/5s', CONCURRENT_FRAGMENTS: '16', SITE_CONNECTIONS: '16' };
    const changed = Object.entries(asReleased).filter(([name]) => name in released.defaults);
    expect(loadConfig(released.defaults)).toEqual(loadConfig(Object.fromEntries(changed)));
  });

  test('every default is accepted when it is spelled out', async () => {
    const { TELEGRAM_API_ROOT, YTDLP_UPDATE_URL, YTDLP_AUTO_UPDATE } = box.env;
    const loopbackOnly = { TELEGRAM_API_ROOT, YTDLP_UPDATE_URL, YTDLP_AUTO_UPDATE };
    expect(await box.cli(['status'], { ...released.defaults, ...loopbackOnly })).toMatchObject({ code: 0, stderr: '' });
  });

  test('every setting that was checked is still read', async () => {
    expect(await refusedSettings(box, Object.keys(released.defaults))).toEqual({
      code: released.refused.code,
      names: expect.arrayContaining(released.refused.names),
    });
  });
});
