import type { Command } from 'commander';

const commands = () => import('../commands/items.ts');

export function addItems(program: Command): void {
  program
    .command('history [words...]')
    .description('search them by title and uploader')
    .action(async (words, flags) => (await commands()).history(words, flags));
  program
    .command('delete <id>')
    .description('delete the files of one')
    .option('-y, --yes', 'do not ask')
    .action(async (id, flags) => (await commands()).deleteFiles(id, flags));
  program
    .command('pin <id>')
    .description("exempt one from its subscription's limits")
    .action(async (id, flags) => (await commands()).setPinned(id, true, flags));
  program
    .command('unpin <id>')
    .description('take the pin off')
    .action(async (id, flags) => (await commands()).setPinned(id, false, flags));
  program
    .command('nfo [ids...]')
    .description('write the NFO files and art that are missing, for these or for all')
    .action(async (ids, flags) => (await import('../commands/nfo.ts')).nfo(ids, flags));
}
