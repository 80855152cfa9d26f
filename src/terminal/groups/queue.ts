import type { Command } from 'commander';
import { withExamples } from '../help.ts';

const queue = () => import('../commands/queue.ts');
const statusCommands = () => import('../commands/status.ts');
const exportCommands = () => import('../commands/export.ts');

export function addQueue(program: Command): void {
  const status = ['--status <status>', 'only waiting, downloading, finished, failed or cancelled'] as const;
  program
    .command('status')
    .description('counts, pauses, holds and what is downloading')
    .action(async (flags) => (await statusCommands()).status(flags));
  program
    .command('list')
    .alias('queue')
    .description('every task')
    .option(...status)
    .action(async (flags) => (await statusCommands()).list(flags));
  program
    .command('failed')
    .description('failures by cause')
    .action(async (flags) => (await statusCommands()).failed(flags));
  program
    .command('log <id>')
    .description('what happened to a task')
    .action(async (id, flags) => (await statusCommands()).log(id, flags));
  program
    .command('pause')
    .description('start no new downloads')
    .action(async (flags) => (await queue()).pause(flags));
  program
    .command('resume [site]')
    .description("go on, or lift one site's hold")
    .action(async (site, flags) => (await queue()).resume(site, flags));
  const retry = program
    .command('retry [id|cancelled]')
    .description('retry one task, or all that failed')
    .option('--partial', 'keep a video with missing fragments or a cut end')
    .action(async (target, flags) => (await queue()).retry(target, flags));
  withExamples(retry, 'retry              # all that failed', 'retry 12 --partial');
  program
    .command('cancel <id|all>')
    .description('cancel tasks')
    .action(async (target, flags) => (await queue()).cancel(target, flags));
  program
    .command('stop <id>')
    .description('end a live recording and keep it')
    .action(async (id, flags) => (await queue()).stop(id, flags));
  program
    .command('clear')
    .description('remove finished, failed and cancelled tasks; files and history stay')
    .option('--pending', 'remove the waiting tasks instead, after writing them to a list')
    .option('--unplaced', 'delete the downloads that could not be placed instead')
    .option('-y, --yes', 'do not ask')
    .action(async (flags) => (await queue()).clear(flags));
  const exporting = program
    .command('export')
    .description('print the tasks as a list that can be sent back in')
    .option(...status)
    .option('--csv', 'with modes, titles, files and errors')
    .action(async (flags) => (await exportCommands()).exportList(flags));
  withExamples(exporting, 'export --status failed > failed.txt');
}
