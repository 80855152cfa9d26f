import { expect } from 'vitest';
import { withDefaultCommand } from '../../src/terminal/default-command.ts';
import { buildProgram } from '../../src/terminal/program.ts';
import { test } from '../support/fixtures.js';

const LINK = 'https://media.example/a.mp4';
const commandLine = (line) => withDefaultCommand(buildProgram(), line.split(' ').filter(Boolean)).join(' ');

test.for([
  LINK,
  'youtu.be/aB3dE5gH7jK',
  `${LINK} --audio`,
  `--audio ${LINK}`,
  `--json --audio m4a ${LINK}`,
  `--quality 720p --folder status ${LINK}`,
  `--clip=1:20- -- ${LINK}`,
])('"%s" means get', (line) => {
  expect(commandLine(line)).toBe(`get ${line}`);
});

test.for(['', 'stauts', `gte ${LINK}`, `add ${LINK}`, `--json add ${LINK}`, '--role worker', 'list.txt'])(
  '"%s" stays as it is',
  (line) => {
    expect(commandLine(line)).toBe(line);
  },
);

test('a link with flags is downloaded, and a mistyped command before a link is an error', async ({ box }) => {
  const link = box.origin.video('a');
  expect(await box.cli(['gte', link])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("unknown command 'gte'"),
  });
  expect(await box.json(['--folder', 'Talks', link])).toMatchObject([{ status: 'completed', mode: 'folder:Talks' }]);
});
