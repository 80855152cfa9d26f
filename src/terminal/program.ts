import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import type { RunService } from '../service/parts.ts';
import { packagePath } from '../utils/files.ts';
import { addDownloading } from './groups/downloading.ts';
import { addItems } from './groups/items.ts';
import { addPools } from './groups/pools.ts';
import { addQueue } from './groups/queue.ts';
import { addSubscriptions } from './groups/subscriptions.ts';
import { addUpkeep } from './groups/upkeep.ts';
import { addWeb } from './groups/web.ts';
import { HELP_LAYOUT, withExamples } from './help.ts';

// The command line. Each command's code is loaded only when it runs, which keeps short commands quick.

export function buildProgram(runService: RunService): Command {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
  const program = new Command('autodl')
    .description(
      'Downloads links with yt-dlp, from Telegram, a web page or a terminal. Settings come from the environment or .env.',
    )
    .version(version)
    .option('--json', 'print one JSON value and nothing else')
    .configureHelp(HELP_LAYOUT)
    .showHelpAfterError('See autodl --help.')
    .exitOverride()
    .hook('preAction', (root, command) => void command.setOptionValue('json', root.getOptionValue('json')));
  addDownloading(program.commandsGroup('Downloading:'), runService);
  addSubscriptions(program.commandsGroup('Subscriptions:'));
  addQueue(program.commandsGroup('The queue:'));
  addItems(program.commandsGroup('Finished downloads:'));
  addPools(program.commandsGroup('Accounts and proxies:'));
  addWeb(program.commandsGroup('The page, the API and podcasts:'), runService);
  addUpkeep(program.commandsGroup('Upkeep:'));
  return withExamples(
    program,
    'get https://example.org/talk 720p   # download one video now',
    'web                                 # run with the web page',
    'run                                 # run the Telegram bot',
    'subscribe --help                    # the options of a command',
  );
}
