import { createReadStream, existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { findLinks } from '../links/find.ts';
import { type LinkSet, mergeLinkSets, readList, refuseOversized, toLinkSet } from '../links/list.ts';
import { isLink, validate } from '../links/validate.ts';
import { codeOf, UserError } from '../utils/errors.ts';

/** `npm start` changes to the package's folder, but a path means what it meant where it was typed. */
export const typedPath = (path: string): string => resolve(process.env.AUTODL_TYPED_IN ?? '.', path);

/** Reads every argument before anything is queued, so that one bad file changes nothing. */
export async function readInputs(inputs: string[], youtubeIds = false): Promise<LinkSet> {
  if (inputs.length === 0) throw new UserError('Give a link, a list file, or - for standard input.');
  const sets: LinkSet[] = [];
  for (const input of inputs) sets.push(await readInput(input, youtubeIds));
  return mergeLinkSets(sets);
}

export function oneLink(input: string | undefined): string {
  const [finding] = linksInArgument(input ?? '');
  if (!finding || !isLink(finding))
    throw new UserError(`'${input ?? ''}' is not a link${finding ? `: ${finding.reason}` : ''}.`);
  return finding.url;
}

/** A file, or standard input for `-`. It is refused as soon as it proves too large. */
export async function readBytes(input: string): Promise<{ name: string; bytes: Buffer }> {
  const name = input === '-' ? 'Standard input' : input;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (input === '-'
      ? process.stdin
      : createReadStream(typedPath(input), { highWaterMark: 2 ** 20 })) as AsyncIterable<Buffer>) {
      size += chunk.length;
      refuseOversized(name, size);
      chunks.push(chunk);
    }
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'does not exist',
      EISDIR: 'is a folder, not a file',
      EACCES: 'may not be read',
    };
    throw error instanceof UserError
      ? error
      : new UserError(`${name} ${causes[codeOf(error)] ?? `cannot be read (${codeOf(error)})`}.`);
  }
  return { name, bytes: Buffer.concat(chunks) };
}

/** An argument is taken exactly as it is: the shell has already said where it ends. */
const linksInArgument = (input: string) =>
  /^[a-z][a-z\d+.-]*:\S*$/i.test(input.trim()) ? [validate(input.trim())] : [...findLinks(input)];

async function readInput(input: string, youtubeIds: boolean): Promise<LinkSet> {
  if (input === '-' || existsSync(typedPath(input))) {
    const { name, bytes } = await readBytes(input);
    const set = await readList(bytes, { name, youtubeIds });
    if (set.links.length + set.invalidCount === 0)
      throw new UserError(
        `${name} holds no link.${youtubeIds ? '' : ' If it lists bare YouTube ids, add --youtube-ids.'}`,
      );
    return set;
  }
  if (youtubeIds && /^[\w-]+$/.test(input)) return readList(Buffer.from(input), { name: input, youtubeIds });
  const findings = linksInArgument(input);
  if (findings.length === 0) throw new UserError(`'${input}' is neither a link nor a file that exists.`);
  return toLinkSet(findings);
}
