import type { Command } from 'commander';
import { withExamples } from '../help.ts';
import { refuseUnknownVerbs } from '../unknown-command.ts';

const pools = () => import('../commands/pools.ts');

export function addPools(program: Command): void {
  for (const [name, kind] of [
    ['accounts', 'account'],
    ['proxies', 'proxy'],
  ] as const) {
    const group = program.command(name).description(`list, ban, unban or reset ${name}`);
    refuseUnknownVerbs(group);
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
      .action(async (member, flags) => (await pools()).restore(kind, 'unban', member, flags));
    group
      .command('reset [prefix]')
      .description('end all bans and rests')
      .action(async (prefix, flags) => (await pools()).restore(kind, 'reset', prefix ?? '', flags));
    group
      .command('forget [prefix]')
      .description('erase their counts and bans')
      .option('-y, --yes', 'do not ask')
      .action(async (prefix, flags) => (await pools()).restore(kind, 'forget', prefix ?? '', flags));
    if (kind === 'proxy') continue;
    withExamples(group, 'accounts add main cookies.txt', 'accounts add main --browser firefox');
    group
      .command('add <name> [file]')
      .description('check a cookie file and store it privately')
      .option('--browser <browser[:profile]>', 'read the cookies from a browser instead')
      .option('--site <sites>', 'keep only the cookies of these sites')
      .action(async (account, file, flags) => (await pools()).add(account, file, flags));
  }
}
