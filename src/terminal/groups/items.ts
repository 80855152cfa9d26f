import type { Command } from 'commander';
import { exitWith } from '../output.ts';
import { refuseUnknownVerbs } from '../unknown-command.ts';

const commands = () => import('../commands/items.ts');
const trashCommands = () => import('../commands/trash.ts');

export function addItems(program: Command): void {
  program
    .command('history [words...]')
    .description('search them by title and uploader')
    .action(async (words, flags) => (await commands()).history(words, flags));
  program
    .command('delete <id>')
    .description('move one to the trash')
    .option('-y, --yes', 'do not ask')
    .action(async (id, flags) => (await commands()).deleteFiles(id, flags));
  addTrash(program);
  program
    .command('upgrade [id...]')
    .description('replace them by a better quality')
    .option('--subscription <id>', 'all the items of this subscription')
    .option('--quality <quality>', 'at most this quality, or best')
    .action(async (ids, flags) => exitWith(await (await import('../commands/upgrade.ts')).upgrade(ids, flags)));
  program
    .command('pin <id>')
    .description("exempt one from its subscription's limits")
    .action(async (id, flags) => (await commands()).setPinned(id, true, flags));
  program
    .command('unpin <id>')
    .description('take the pin off')
    .action(async (id, flags) => (await commands()).setPinned(id, false, flags));
}

function addTrash(program: Command): void {
  const trash = program.command('trash').description('list the deleted ones; restore or empty');
  refuseUnknownVerbs(trash);
  trash
    .command('list', { isDefault: true })
    .description('list the deleted items that can come back')
    .action(async (flags) => (await trashCommands()).list(flags));
  trash
    .command('restore <id|all>')
    .description('bring an item back, and pin it')
    .action(async (id, flags) => (await trashCommands()).restore(id, flags));
  trash
    .command('empty')
    .description('delete them for good, and free the space')
    .option('-y, --yes', 'do not ask')
    .action(async (flags) => (await trashCommands()).empty(flags));
}
