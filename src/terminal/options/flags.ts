import { type Command, Option as Flag } from 'commander';
import { isSwitch, type Option, type WithExample } from '../../links/options/option.ts';
import { LINK_OPTIONS } from '../../links/options/table.ts';
import { SUBSCRIPTION_OPTIONS } from '../../subscriptions/options/table.ts';

// The flags of the options, as their tables give them.

/** The flags of `get` and `add`. */
export function withLinkFlags(command: Command): Command {
  for (const option of LINK_OPTIONS) command.addOption(flagOf(option));
  return command.option('--force', 'download duplicates again').option('--youtube-ids', 'read bare YouTube video ids');
}

/** The flags of `subscribe`. */
export function withSubscriptionFlags(command: Command): Command {
  // Those for links only are taken too, so that `--name` is refused with its reason.
  for (const option of LINK_OPTIONS) command.addOption(flagOf(option).hideHelp(!!option.isForLinksOnly));
  for (const option of SUBSCRIPTION_OPTIONS) {
    const isOnByDefault = option.type.default === true;
    command.addOption(flagOf(option).hideHelp(isOnByDefault));
    if (isOnByDefault) command.addOption(negatedFlagOf(option, `do not ${option.help}`));
  }
  return command;
}

/** The flags of `subscriptions edit`, which can also take any option away. */
export function withEditFlags(command: Command): Command {
  withSubscriptionFlags(command);
  const removable = [
    ...LINK_OPTIONS.filter(({ isForLinksOnly }) => !isForLinksOnly),
    ...SUBSCRIPTION_OPTIONS.filter(({ type }) => type.default !== true),
  ];
  for (const option of removable) command.addOption(negatedFlagOf(option).hideHelp());
  return command;
}

/** The key under which Commander hands over the flag's value. */
export const keyOf = ({ flag }: Option): string => new Flag(flag).attributeName();

function flagOf(option: Option & WithExample): Flag {
  const needsExample = !isSwitch(option) && !option.help.includes(` ${option.example}`);
  return new Flag(option.flag, needsExample ? `${option.help} (e.g. ${option.example})` : option.help);
}

const negatedFlagOf = ({ flag }: Option, help?: string): Flag => new Flag(`--no-${new Flag(flag).name()}`, help);
