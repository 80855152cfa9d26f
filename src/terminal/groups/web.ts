import type { Command, CommandOptions } from 'commander';
import type { RunService } from '../../service/parts.ts';
import { withExamples } from '../help.ts';
import { describeUnknownCommand, refuseUnknownVerbs } from '../unknown-command.ts';

const commands = () => import('../commands/web.ts');

export function addWeb(program: Command, runService: RunService): void {
  const web = program.command('web').description('run with the page on; also login, logout and tokens');
  withExamples(
    web,
    'web          # runs, and prints a link that signs you in',
    'web login    # another link, while it runs',
  );
  addAccess(web);
  // This comes after the verbs, which would inherit it.
  web.allowExcessArguments().action(async (flags, { args: [word] }: Command) => {
    if (word) web.error(describeUnknownCommand(web, word));
    await (await commands()).web(flags, runService);
  });
  // They were released as commands of their own.
  addAccess(program, { hidden: true });
  const feed = program
    .command('feed <id>')
    .description("a subscription's podcast address; 'audio' for the audio sent by hand")
    .option('--revoke', 'replace the address, so that the old one stops working')
    .action(async (id, flags) => (await commands()).feed(id, flags));
  withExamples(feed, 'feed 1', 'feed audio --revoke');
}

function addAccess(parent: Command, listing?: CommandOptions): void {
  parent
    .command('login', listing)
    .description('print a link that signs one browser in')
    .action(async (flags) => (await commands()).login(flags));
  parent
    .command('logout', listing)
    .description('sign every browser out')
    .action(async (flags) => (await commands()).logout(flags));
  const tokens = parent.command('tokens', listing).description("list, add or remove the API's tokens");
  withExamples(tokens, 'web tokens add script', 'web tokens remove script');
  refuseUnknownVerbs(tokens);
  tokens
    .command('list', { isDefault: true })
    .description('list them (the default)')
    .allowExcessArguments()
    .action(async (flags) => (await commands()).showTokens(flags));
  tokens
    .command('add <name>')
    .description('make one, and print it once')
    .action(async (name, flags) => (await commands()).makeToken(name, flags));
  tokens
    .command('remove <name>')
    .description('revoke one')
    .action(async (name, flags) => (await commands()).revokeToken(name, flags));
}
