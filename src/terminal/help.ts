import type { Command, HelpConfiguration } from 'commander';

/** Commander stops wrapping when a long name leaves the descriptions less room than `minWidthToWrap`. */
export const HELP_LAYOUT: HelpConfiguration = {
  showGlobalOptions: true,
  minWidthToWrap: 20,
  subcommandTerm: (command) => {
    const names = [command.name(), ...command.aliases()].join('|');
    return `${names} ${command.usage().replace(/\[(?:options|command)\] ?/g, '')}`.trim();
  },
};

/** Each example is what follows `autodl`. */
export const withExamples = (command: Command, ...examples: string[]): Command =>
  command.addHelpText('after', ['', 'Examples:', ...examples.map((example) => `  autodl ${example}`)].join('\n'));
