import type { Command } from 'commander';
import { withChoices, withEdits } from '../choice-flags.ts';

const commands = () => import('../commands/subscriptions.ts');

export function addSubscriptions(program: Command): void {
  withChoices(program.command('subscribe [link]').description('follow a channel, playlist or feed')).action(
    async (link, flags) => (await commands()).subscribeTo(link, flags),
  );
  withEdits(
    program
      .command('subscriptions [action] [id|file]')
      .description(
        'list them; edit, skipped, pause, resume, check, backlog, prune or remove <id>; import <file>; export',
      ),
  ).action(async (verb, argument, flags) => (await commands()).subscriptions(verb, argument, flags));
}
