import type { Command, Option } from 'commander';

// With a scheme, even a mistyped one, or as in youtu.be/… and www.example.org. `get` says what is wrong with a bad one.
const LOOKS_LIKE_LINK = /^\W?(?:[a-z]+:\/|[\w-]+(?:\.[\w-]+)*\.[a-z]{2,}(?::\d+)?\/.|www\.)/i;

/** Makes `autodl [flags] <link>` mean `get`. Any other first word stays a command, so a mistyped one is an error. */
export function withDefaultCommand(program: Command, words: string[]): string[] {
  const options = program.commands.find((command) => command.name() === 'get')?.options ?? [];
  const firstArgument = words.find(
    (word, at) =>
      !word.startsWith('-') &&
      !isValueOf(
        options.find(({ long }) => long && long === words[at - 1]),
        word,
      ),
  );
  return LOOKS_LIKE_LINK.test(firstArgument ?? '') ? ['get', ...words] : words;
}

/** In `--audio <link>`, the link is not the format. */
const isValueOf = (option: Option | undefined, word: string): boolean =>
  !!option && (option.required || (option.optional && !LOOKS_LIKE_LINK.test(word)));
