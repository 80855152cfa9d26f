import type { Command } from 'commander';
import type { RunService } from '../../service/parts.ts';

const commands = () => import('../commands/web.ts');

export function addWeb(program: Command, runService: RunService): void {
  program
    .command('web')
    .description('run with the page on, and print a link that signs you in')
    .action(async (flags) => (await commands()).web(flags, runService));
  program
    .command('login')
    .description('print a link that signs one browser in')
    .action(async (flags) => (await commands()).login(flags));
  program
    .command('logout')
    .description('sign every browser out')
    .action(async (flags) => (await commands()).logout(flags));
  program
    .command('tokens [action] [name]')
    .description('list the API tokens; add <name>; remove <name>')
    .action(async (verb, name, flags) => (await commands()).tokens(verb, name, flags));
  program
    .command('feed <id>')
    .description("a subscription's podcast address; 'audio' for the audio sent by hand")
    .option('--revoke', 'replace the address, so that the old one stops working')
    .action(async (id, flags) => (await commands()).feed(id, flags));
}
