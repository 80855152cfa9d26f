import type { Command } from 'commander';
import { exitWith } from '../output.ts';

const workers = () => import('../commands/workers.ts');

export function addUpkeep(program: Command): void {
  program
    .command('doctor')
    .description('check the set-up, and say how to mend it')
    .action(async (flags) => exitWith(await (await import('../commands/doctor.ts')).doctor(flags)));
  program
    .command('update')
    .description('fetch the newest yt-dlp')
    .action(async (flags) => (await workers()).update(flags));
  program
    .command('workers')
    .description('the machines that download')
    .action(async (flags) => (await workers()).workers(flags));
  program
    .command('backup <file>')
    .description('copy the database, also while the bot runs')
    .action(async (file, flags) => (await import('../commands/backup.ts')).backup(file, flags));
  program
    .command('restore <file>')
    .description('put a backup in place of the database, which is kept')
    .action(async (file, flags) => (await import('../commands/backup.ts')).restore(file, flags));
}
