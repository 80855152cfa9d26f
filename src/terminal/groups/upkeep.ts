import type { Command, CommandOptions } from 'commander';
import { withExamples } from '../help.ts';
import { exitWith } from '../output.ts';

const exportCommands = () => import('../commands/export.ts');
const workers = () => import('../commands/workers.ts');

export function addUpkeep(program: Command): void {
  program
    .command('doctor')
    .description('check the set-up, and say how to fix it')
    .option('--self-test', 'also run small downloads on this machine')
    .action(async (flags) => exitWith(await (await import('../commands/doctor.ts')).doctor(flags)));
  program
    .command('update')
    .description('fetch the newest yt-dlp')
    .option('--rollback', 'go back to the last one that worked')
    .action(async (flags) => (await workers()).update(flags));
  program
    .command('workers')
    .description('the machines that download')
    .action(async (flags) => (await workers()).workers(flags));
  const upkeep = program.command('upkeep').description('backup, restore, archive and nfo');
  withExamples(upkeep, 'upkeep backup monday.db', 'upkeep archive import archive.txt');
  addDataCommands(upkeep);
  // They were released as commands of their own.
  addDataCommands(program, { hidden: true });
}

function addDataCommands(parent: Command, listing?: CommandOptions): void {
  parent
    .command('backup <file>', listing)
    .description('copy the database, also while the bot runs')
    .action(async (file, flags) => (await import('../commands/backup.ts')).backup(file, flags));
  parent
    .command('restore <file>', listing)
    .description('put a backup in place of the database, which is kept')
    .action(async (file, flags) => (await import('../commands/backup.ts')).restore(file, flags));
  const archive = parent.command('archive', listing).description('import or export a yt-dlp download archive');
  archive
    .command('import <file>')
    .description('count its videos as downloaded')
    .action(async (file, flags) => (await exportCommands()).archiveImport(file, flags));
  archive
    .command('export')
    .description('print one')
    .action(async (flags) => (await exportCommands()).archiveExport(flags));
  parent
    .command('nfo [ids...]', listing)
    .description('write the NFO files and art that are missing, for these or for all')
    .action(async (ids, flags) => (await import('../commands/nfo.ts')).nfo(ids, flags));
}
