import type { Command } from 'commander';
import { withEditFlags, withSubscriptionFlags } from '../options/flags.ts';

const commands = () => import('../commands/subscriptions.ts');

export function addSubscriptions(program: Command): void {
  withSubscriptionFlags(
    program.command('subscribe [link] [words...]').description('follow a channel, playlist or feed'),
  ).action(async (_link, _words, flags, { args }) => (await commands()).subscribeTo(args, flags));
  withEditFlags(
    program
      .command('subscriptions [action] [id|file] [words...]')
      .option('-y, --yes', 'set a limit that deletes items without asking')
      .description(
        'list them; edit, skipped, pause, resume, check, backlog, prune or remove <id>; import <file>; export',
      ),
  ).action(async (verb, _argument, _words, flags, { args }) =>
    (await commands()).subscriptions(verb, args.slice(1), flags),
  );
}
