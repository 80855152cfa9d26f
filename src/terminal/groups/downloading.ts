import { type Command, Option } from 'commander';
import type { RunService } from '../../service/parts.ts';
import { withExamples } from '../help.ts';
import { withLinkFlags } from '../options/flags.ts';
import { exitWith } from '../output.ts';
import { describeUnknownCommand } from '../unknown-command.ts';

const withIntake = (command: Command): Command =>
  withLinkFlags(withIntakeExamples(command)).argument(
    '[link|file|-...]',
    'links, list files, or - for standard input; and options as words, as in chat',
  );

function withIntakeExamples(command: Command): Command {
  const examples = [
    'https://example.org/talk',
    '<link> audio',
    '<link> 720p subs:en 1:20-2:05',
    'links.txt --folder Talks',
  ];
  return withExamples(command, ...examples.map((example) => `${command.name()} ${example}`));
}

export function addDownloading(program: Command, runService: RunService): void {
  program
    .command('run', { isDefault: true })
    .description('run the service: the bot, and with WEB_PORT the page (the default)')
    .addOption(
      new Option('--role <role>', 'its part in a fleet')
        .choices(['all-in-one', 'management', 'worker'])
        .default('all-in-one'),
    )
    .allowExcessArguments()
    .action(async (flags, command: Command) => {
      const [word] = command.args;
      if (word) program.error(describeUnknownCommand(program, word));
      await (await import('../commands/run.ts')).run(flags, runService);
    });
  withIntake(program.command('get').description('download now, then exit')).action(async (inputs, flags) => {
    (await import('../../download/ytdlp/ytdlp.ts')).warmUpEarly(process.env);
    exitWith(await (await import('../commands/get.ts')).get(inputs, flags));
  });
  withIntake(program.command('add').description('queue for the service')).action(async (inputs, flags) =>
    exitWith(await (await import('../commands/add.ts')).add(inputs, flags)),
  );
  program
    .command('formats <link>')
    .description('show the qualities and subtitles on offer')
    .action(async (link, flags) => (await import('../commands/formats.ts')).formats(link, flags));
}
