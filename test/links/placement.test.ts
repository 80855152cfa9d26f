import fc from 'fast-check';
import { expect } from 'vitest';
import { exportTasks } from '../../src/actions/queue/export.ts';
import { readList, toLinkSet } from '../../src/links/list.ts';
import { modeFromWords, modeWords } from '../../src/links/mode.ts';
import { enqueue, enqueueSet } from '../../src/queue/intake/enqueue.ts';
import { readLinkArguments } from '../../src/terminal/options/read.ts';
import { coreIn, test } from '../support/fixtures.js';

const url = 'https://media.example/a.mp4';
const send = (core, words) => enqueue(core, [{ url }], { mode: modeFromWords(words), priority: 0 });

test.each([
  [{ folder: './Talks//2025/ ' }, 'folder:Talks/2025'],
  [{ folder: 'Talks\\Old ones' }, 'folder:"Talks/Old ones"'],
  [{ template: 'by-year', partial: true }, 'partial template:by-year'],
  [{ name: ' Say "hi"\n' }, 'name:"Say \\"hi\\""'],
  [{ clip: '1:20-' }, '1:20-'],
  [{ clip: '-90' }, '0:00-1:30'],
])('the flags %j are stored as %s', (flags, words) => {
  expect(modeWords(readLinkArguments([], flags).mode)).toBe(words);
});

test.each([
  '..',
  'a/../../b',
  'a\\..\\..',
  '/etc',
  '~/x',
  'C:\\x',
  '.autodl',
  './ .autodl/x',
  '.',
  ' ',
  'é'.repeat(128),
])('the folder %j is refused', (folder) => {
  expect(() => readLinkArguments([], { folder }).mode).toThrow(/folder/);
});

test.each(['../%(id)s', '/%(id)s', '.autodl/%(id)s', '%(title', 'nonsense'])(
  'the template %j is refused',
  (template) => {
    expect(() => readLinkArguments([], { template }).mode).toThrow(`The template '${template}' cannot be used`);
  },
);

test('any name survives being stored, exported and read back', async () => {
  const pieces = fc.constantFrom(
    ...'"\'\\ ,;:#=“”’«»\t\n\u200d😀aé',
    ' audio',
    ' # mode: ',
    ' name:',
    'https://b.example/',
  );
  const names = fc.array(pieces, { maxLength: 8 }).map((parts) => `${parts.join('')}x${parts.join('')}`);
  const property = fc.asyncProperty(names, fc.constantFrom('csv', 'links'), async (name, format) => {
    const mode = readLinkArguments([], { name, folder: 'My talks', clip: '80-' }).mode;
    const words = modeWords(mode);
    expect(modeFromWords(words)).toEqual(mode);
    const list = await exportTasks([{ id: 1, url, mode: words, files: [] }], format);
    expect((await readList(Buffer.from(list), { name: 'Standard input' })).links).toEqual([{ url, mode }]);
  });
  await fc.assert(property, { seed: 14, numRuns: 300 });
});

test('another folder or name is another download', ({ box }) => {
  const core = coreIn(box);
  const queued = ['', 'folder:A', 'folder:A', 'name:A', 'template:music'].map(
    (words) => send(core, words).queued.length,
  );
  expect(queued).toEqual([1, 1, 0, 1, 1]);
});

test('a failed link that is sent again with partial takes up its task', ({ box }) => {
  const core = coreIn(box);
  const [id] = send(core, 'folder:A').queued;
  core.tasks.requeueOrFail(core.tasks.get(id), { status: 'failed' });
  expect(send(core, 'folder:A partial').queued).toEqual([id]);
  expect(core.tasks.get(id)).toMatchObject({ status: 'pending', mode: 'partial folder:A' });
});

test('an imported archive also counts for a video that goes to a folder', ({ box }) => {
  const core = coreIn(box);
  core.archive.add(['youtube aB3dE5gH7jK']);
  const set = toLinkSet([{ url: 'https://youtu.be/aB3dE5gH7jK' }]);
  expect(enqueueSet(core, set, { mode: { folder: 'A' }, priority: 0 })).toMatchObject({ queued: 0, duplicates: 1 });
});
