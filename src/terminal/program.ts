import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { packagePath } from '../utils/files.ts';
import { withIntake, withModes } from './mode-flags.ts';

// The command line. Each command's code is loaded only when it runs, which keeps short commands quick.

const core = () => import('./commands/queue.ts');
const lookup = () => import('./commands/subscriptions.ts');
const pools = () => import('./commands/pools.ts');
const machine = () => import('./commands/workers.ts');

export function buildProgram(): Command {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const program = new Command('autodl')
    .description(
      'Downloads links with yt-dlp, from Telegram or from a terminal. Settings come from the environment or .env.',
    )
    .version(version)
    .option('--json', 'print one JSON value and nothing else')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('See autodl --help.')
    .exitOverride()
    .hook('preAction', (root, command) => void command.setOptionValue('json', root.getOptionValue('json')));
  addDownloading(program.commandsGroup('Downloading:'));
  addQueue(program.commandsGroup('The queue:'));
  addPools(program.commandsGroup('Accounts and proxies:'));
  addUpkeep(program.commandsGroup('Upkeep:'));
  return program;
}

function exitWith(code: number): void {
  process.exitCode = code;
}

function addDownloading(program: Command): void {
  program
    .command('run', { isDefault: true })
    .description('run the bot (the default)')
    .addOption(
      new Option('--role <role>', 'its part in a fleet')
        .choices(['all-in-one', 'management', 'worker'])
        .default('all-in-one'),
    )
    .allowExcessArguments()
    .action(async (flags, command: Command) => {
      if (command.args[0]) program.error(`error: unknown command '${command.args[0]}'`);
      await (await import('./commands/run.ts')).run(flags);
    });
  withIntake(program.command('get').description('download now, then exit')).action(async (inputs, flags) => {
    (await import('../download/ytdlp/ytdlp.ts')).warmUpEarly(process.env);
    exitWith(await (await import('./commands/get.ts')).get(inputs, flags));
  });
  withIntake(program.command('add').description('queue for the bot')).action(async (inputs, flags) =>
    exitWith(await (await import('./commands/add.ts')).add(inputs, flags)),
  );
  program
    .command('formats <link>')
    .description('show the qualities and subtitles on offer')
    .action(async (link, flags) => (await lookup()).formats(link, flags));
  withModes(program.command('subscribe [link]').description('follow a channel, playlist or feed'))
    .option('--backlog', 'also queue what is there already')
    .action(async (link, flags) => (await lookup()).subscribe(link, flags));
  program
    .command('subscriptions [action] [id]')
    .description('list them, or pause, resume, check, backlog or remove one')
    .action(async (verb, id, flags) => (await lookup()).subscriptions(verb, id, flags));
}

function addQueue(program: Command): void {
  const status = ['--status <status>', 'only pending, processing, completed, failed or cancelled'] as const;
  program
    .command('status')
    .description('counts, pauses, holds and running downloads')
    .action(async (flags) => (await core()).status(flags));
  program
    .command('list')
    .description('every task')
    .option(...status)
    .action(async (flags) => (await core()).list(flags));
  program
    .command('failed')
    .description('failures by cause')
    .action(async (flags) => (await core()).failed(flags));
  program
    .command('log <id>')
    .description('what happened to a task')
    .action(async (id, flags) => (await core()).log(id, flags));
  program
    .command('history [words...]')
    .description('search finished downloads by title')
    .action(async (words, flags) => (await core()).history(words, flags));
  program
    .command('pause')
    .description('start no new downloads')
    .action(async (flags) => (await core()).pause(flags));
  program
    .command('resume [site]')
    .description("go on, or lift one site's hold")
    .action(async (site, flags) => (await core()).resume(site, flags));
  program
    .command('retry [id|cancelled]')
    .description('retry one task, or all that failed')
    .action(async (target, flags) => (await core()).retry(target, flags));
  program
    .command('cancel <id|all>')
    .description('cancel tasks')
    .action(async (target, flags) => (await core()).cancel(target, flags));
  program
    .command('stop <id>')
    .description('end a live recording and keep it')
    .action(async (id, flags) => (await core()).stop(id, flags));
  program
    .command('clear')
    .description('forget finished tasks; files stay')
    .option('--pending', 'remove the pending tasks instead, after writing them to a list')
    .option('-y, --yes', 'do not ask')
    .action(async (flags) => (await core()).clear(flags));
  program
    .command('export')
    .description('print the tasks as a list that can be sent back in')
    .option(...status)
    .option('--csv', 'with modes, titles, files and errors')
    .action(async (flags) => (await core()).exportList(flags));
  const archive = program.command('archive').description('import or export a yt-dlp download archive');
  archive
    .command('import <file>')
    .description('count its videos as downloaded')
    .action(async (file, flags) => (await core()).archiveImport(file, flags));
  archive
    .command('export')
    .description('print one')
    .action(async (flags) => (await core()).exportList({ ...flags, archive: true }));
}

function addPools(program: Command): void {
  for (const [name, kind] of [
    ['accounts', 'account'],
    ['proxies', 'proxy'],
  ] as const) {
    const group = program.command(name).description(`list, ban, unban or reset ${name}`);
    group
      .command('list', { isDefault: true })
      .description('their state and record')
      .action(async (flags) => (await pools()).list(kind, flags));
    group
      .command('ban <name> [reason...]')
      .description('set one aside, by name or by its number in the list')
      .option('--reason <text>', 'why')
      .option('--minutes <minutes>', 'for this long, instead of until it is unbanned')
      .action(async (member, reason, flags) => (await pools()).ban(kind, member, reason, flags));
    group
      .command('unban <name>')
      .description('use it again')
      .action(async (member, flags) => (await pools()).mend(kind, 'unban', member, flags));
    group
      .command('reset [prefix]')
      .description('end all bans and rests')
      .action(async (prefix, flags) => (await pools()).mend(kind, 'reset', prefix ?? '', flags));
    group
      .command('forget [prefix]')
      .description('erase their counts and bans')
      .option('-y, --yes', 'do not ask')
      .action(async (prefix, flags) => (await pools()).mend(kind, 'forget', prefix ?? '', flags));
    if (kind === 'proxy') continue;
    group
      .command('add <name> [file]')
      .description('check a cookie file and store it privately')
      .option('--browser <browser[:profile]>', 'read the cookies from a browser instead')
      .option('--site <sites>', 'keep only the cookies of these sites')
      .action(async (account, file, flags) => (await pools()).addAccount(account, file, flags));
  }
}

function addUpkeep(program: Command): void {
  program
    .command('doctor')
    .description('check the set-up, and say how to mend it')
    .action(async (flags) => exitWith(await (await import('./commands/doctor.ts')).doctor(flags)));
  program
    .command('update')
    .description('fetch the newest yt-dlp')
    .action(async (flags) => (await machine()).update(flags));
  program
    .command('workers')
    .description('the machines that download')
    .action(async (flags) => (await machine()).workers(flags));
  program
    .command('backup <file>')
    .description('copy the database, also while the bot runs')
    .action(async (file, flags) => (await core()).backup(file, flags));
}
