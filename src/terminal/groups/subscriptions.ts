import type { Command } from 'commander';
import { withModes } from '../mode-flags.ts';

const commands = () => import('../commands/subscriptions.ts');

export function addSubscriptions(program: Command): void {
  withModes(program.command('subscribe [link]').description('follow a channel, playlist or feed'))
    .option('--backlog', 'also queue what is there already')
    .action(async (link, flags) => (await commands()).subscribeTo(link, flags));
  program
    .command('subscriptions [action] [id]')
    .description('list them, or pause, resume, check, backlog or remove one')
    .action(async (verb, id, flags) => (await commands()).subscriptions(verb, id, flags));
}
