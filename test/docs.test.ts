import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { expect, test } from 'vitest';
import { FAILURES } from '../src/attempt/failure-classes.ts';
import { COMMANDS } from '../src/handlers/commands/catalog.ts';
import { buildProgram } from '../src/terminal/program.ts';
import { ROOT } from './support/sandbox.js';

const DOCS = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', ...DOCS];

const program = buildProgram(async () => {});
const listedCommands = program
  .createHelp()
  .visibleCommands(program)
  .map((command) => command.name());

test('every link in the manual leads to a file, and to a heading in it', () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter((link) => !resolves(page, link))
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(DOCS));
});

test('every source path that the manual names exists', () => {
  const paths = PAGES.flatMap((page) => capture(read(page), /`((?:src|test|python|scripts|bench)\/[\w./-]*)`/g));
  expect(paths).toContain('src/config.ts');
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('the page on commands has exactly the commands of the terminal and the chat', () => {
  const page = read('docs/commands.md');
  const terminalColumn = capture(page, /^\|(?:\\\||[^|\n])*\|((?:\\\||[^|\n])*)\|.*\|$/gm).join(' ');
  expect(new Set(capture(terminalColumn, /`(\w+)/g))).toEqual(
    new Set(listedCommands.filter((name) => name !== 'help')),
  );
  expect(new Set(capture(page, /`\/(\w+)/g))).toEqual(new Set(COMMANDS.map(({ name }) => name)));
});

test('the manual names every flag that --help shows', () => {
  // That page is about yt-dlp's flags, some of which have the same names.
  const ownPages = DOCS.filter((page) => page !== 'docs/ytdlp-arguments.md');
  const documented = ownPages.flatMap((page) => capture(read(page), /(--[a-z\d-]+)/g));
  expect(documented).toEqual(expect.arrayContaining(flagsOf(program)));
});

test('the page on failures has exactly the classes, each with its message', () => {
  const rows = [...read('docs/failures.md').matchAll(/^\| `(\w+)` +\| (.*?) +\|/gm)];
  expect(new Map(rows.map(([, name, cause]) => [name, cause]))).toEqual(
    new Map(Object.entries(FAILURES).map(([name, { cause }]) => [name, cause])),
  );
});

function read(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8');
}

function capture(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, captured = '']) => captured);
}

function withoutCodeBlocks(page: string): string {
  return read(page).replace(/```.*?```/gs, '');
}

function linksOf(page: string): string[] {
  return capture(withoutCodeBlocks(page), /\]\((?!https?:)([^)]+)\)/g);
}

function resolves(page: string, link: string): boolean {
  const [file, anchor] = link.split('#');
  const target = file ? join(dirname(page), file) : page;
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

/** As GitHub makes them from the headings. */
function anchorsOf(page: string): string[] {
  return capture(withoutCodeBlocks(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function flagsOf(command: Command): string[] {
  const own = command.options.filter(({ hidden }) => !hidden).flatMap(({ long }) => long ?? []);
  return [...own, ...command.commands.flatMap(flagsOf)];
}
