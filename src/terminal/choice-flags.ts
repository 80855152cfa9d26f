import { type Command, Option } from 'commander';
import { withModes } from './mode-flags.ts';

/** The flags of `subscribe`. */
export const withChoices = (command: Command): Command =>
  withModes(command)
    .option('--shorts', 'fetch shorts, as is the default')
    .option('--no-shorts', 'leave shorts out')
    .option('--live', 'fetch live streams, as is the default')
    .option('--no-live', 'leave live streams and their recordings out')
    .option('--min-duration <time>', 'leave out shorter videos, such as 5m')
    .option('--max-duration <time>', 'leave out longer videos, such as 2h')
    .option('--match <words>', 'only titles with one of these, separated by commas')
    .option('--reject <words>', 'no title with one of these, separated by commas')
    .option('--backlog', 'also fetch what is there already')
    .option('--since <date>', 'fetch the backlog from this day on, such as 2025-01-01')
    .option('--latest <count>', 'fetch the newest items of the backlog')
    .option('--keep <count>', 'keep this many items, and delete older ones')
    .option('--keep-days <days>', 'delete items that are older than this')
    .option('--delay <time>', 'wait before fetching a new item, such as 1d')
    .option('--every <time>', 'its own interval between checks, such as 6h');

const REMOVABLE = 'backlog quality audio subs clip sponsorblock chapters from-start partial folder template';

/** The flags of `subscriptions edit`, which can also take a choice away. */
export function withEdits(command: Command): Command {
  withChoices(command).option('-y, --yes', 'set a limit that deletes items without asking');
  for (const name of REMOVABLE.split(' ')) command.addOption(new Option(`--no-${name}`).hideHelp());
  return command.addHelpText(
    'after',
    '\nTo take a choice away, give it the value off, as in --keep off. For a part of the mode or the backlog, use --no-…, as in --no-audio.',
  );
}
