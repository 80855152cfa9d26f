import type { Command } from 'commander';
import type { Verb } from '../commands/subscriptions.ts';
import { withExamples } from '../help.ts';
import { withEditFlags, withSubscriptionFlags } from '../options/flags.ts';
import { describeUnknownCommand } from '../unknown-command.ts';

const commands = () => import('../commands/subscriptions.ts');

const WORDS = 'options as words, as in chat';
const REMOVE = 'stop following one; its files stay';

export function addSubscriptions(program: Command): void {
  const subscribe = withSubscriptionFlags(program.command('subscribe'))
    .description('follow a channel, playlist or feed')
    .usage('[options] <link> [words...]')
    // The link is optional here because `--audio <link>` takes it for a format.
    .argument('[link]', 'the channel, playlist or feed')
    .argument('[words...]', WORDS)
    .action(async (_link, _words, flags, { args }: Command) => (await commands()).subscribeTo(args, flags));
  withExamples(
    subscribe,
    'subscribe https://www.youtube.com/@maker',
    'subscribe <link> audio latest:3 keep:10',
    'subscribe <link> --no-shorts --min-duration 5m --folder Maker',
  );
  addVerbs(program.command('subscriptions').description('list, edit, check, import or export them'));
  runs('remove', program.command('unsubscribe <id>').description(REMOVE));
}

function addVerbs(group: Command): void {
  // Released scripts may put any of these flags before the subcommand, so the group takes them all.
  withEditFlags(group).option('-y, --yes');
  for (const flag of group.options) flag.hideHelp();
  group.allowExcessArguments().action(async (_flags, { args: [word] }: Command) => {
    if (word) group.error(describeUnknownCommand(group, word));
    await (await commands()).subscriptions('list', [], group.optsWithGlobals());
  });
  withExamples(group, 'subscriptions', 'subscriptions edit 1 720p keep:20', 'subscriptions import feeds.opml audio');

  const verb = (name: Verb, argument: string, description: string): Command =>
    runs(name, group.command(`${name} ${argument}`.trim()).description(description));
  verb('list', '', 'list them with their options (the default)').allowExcessArguments();
  const edit = withEditFlags(verb('edit', '', 'change the options that are given'))
    .argument('<id>', "the subscription's number in the list")
    .argument('[words...]', WORDS)
    .option('-y, --yes', 'set a limit that deletes items without asking')
    .addHelpText('after', '\nTo take an option away, put no- before it, as in --no-keep or no-audio.');
  withExamples(edit, 'subscriptions edit 1 720p keep:20', 'subscriptions edit 1 --no-shorts --no-keep');
  verb('skipped', '<id>', 'what it left out or failed to fetch, and why');
  verb('check', '<id>', 'check it now');
  verb('backlog', '<id>', 'fetch all that was there before subscribing');
  verb('pause', '<id>', 'stop its checks');
  verb('resume', '<id>', 'start its checks again');
  verb('prune', '<id>', 'apply a limit that waits for a yes').option('-y, --yes', 'do not ask');
  verb('remove', '<id>', REMOVE).alias('unsubscribe');
  const importing = withSubscriptionFlags(verb('import', '', 'follow every link of a file, such as OPML'))
    .usage('[options] <file> [words...]')
    .argument('[file]', 'the list, or - for standard input')
    .argument('[words...]', WORDS);
  withExamples(importing, 'subscriptions import feeds.opml audio latest:1');
  withExamples(verb('export', '', 'print them as OPML').allowExcessArguments(), 'subscriptions export > feeds.opml');
}

const runs = (verb: Verb, command: Command): Command =>
  command.action(async () => (await commands()).subscriptions(verb, command.args, command.optsWithGlobals()));
