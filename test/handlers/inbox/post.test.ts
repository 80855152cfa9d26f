import { expect, test } from 'vitest';
import { readPost } from '../../../src/handlers/inbox/post.ts';
import { behind, FORWARD } from '../../support/paused-chat.js';

const VIDEO = 'https://youtu.be/aB3dE5gH7jK';
const PAGE = 'https://media.example/page';

/** The labels of the links that start by themselves. A label is written as [label] or [label](address). */
function started(markdown, forward = FORWARD) {
  const pattern = /\[(.+?)\](?:\((.+?)\))?/g;
  const links = Object.fromEntries([...markdown.matchAll(pattern)].map(([, label, url = PAGE]) => [label, url]));
  const text = markdown.replace(pattern, '$1');
  const { hidden } = readPost({ text, entities: behind(text, links), ...forward });
  return hidden.map(({ offset, length }) => text.slice(offset, offset + length));
}

test.each([
  [`New episode ${VIDEO}\n\n[Archive] | [Our shop]`, []],
  [`New episode ${VIDEO} · [Archive]`, []],
  [`[Subscribe]\nNew episode ${VIDEO}`, []],
  [`A talk by [Ann](https://www.youtube.com/@ann): ${VIDEO}`, []],
  [`${VIDEO}\n\nLast week: [part one](https://youtu.be/bB3dE5gH7jK)`, []],
  ['The new talk is [here].\n\n[Archive] | [Forum]', ['here']],
  ['[Part 1] and [Part 2] are out.\n[Archive]', ['Part 1', 'Part 2']],
  ['[A long talk]\n\nMore in [the archive], every day', ['A long talk']],
  ['[A long talk]\n[Archive] | [Forum]', ['A long talk']],
  ['A new talk is out\n\n[Watch it]\n\n[Archive]', ['Watch it']],
  [`A new talk is out\n\n[Archive] | [Link](${VIDEO})`, ['Link']],
  ['A cat falls off a chair\n\n[Daily Cats](https://t.me/dailycats)', []],
  ['A cat falls off a chair\n👉 [Daily Cats]', []],
  ['[Archive] | [Forum]', []],
  ['Good morning\n\n[Subscribe for more videos]', []],
  ['[A long talk]', ['A long talk']],
])('of the forwarded post %j, %j start', (post, labels) => {
  expect(started(post)).toEqual(labels);
});

test('every link behind text starts in a message that is no forward', () => {
  expect(started(`${VIDEO}\n\n[Archive] | [Subscribe]`, {})).toEqual(['Archive', 'Subscribe']);
});
