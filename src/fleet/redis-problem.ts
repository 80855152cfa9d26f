import { codeOf, messageOf } from '../utils/errors.ts';

/** Why Redis cannot be used. The cause is in the words of Redis or of the system. */
export interface RedisProblem {
  kind: 'unreachable' | 'password' | 'full' | 'read-only' | 'restricted' | 'refused';
  cause: string;
}

/** The first that matches Redis's answer applies. Redis 6 wraps an error of a script, so none is anchored. */
const REFUSALS: [words: RegExp, kind: RedisProblem['kind']][] = [
  [/\b(?:WRONGPASS|NOAUTH)\b/, 'password'],
  [/\bOOM\b/, 'full'],
  [/\bREADONLY\b/, 'read-only'],
  [/\bNOPERM\b|\bACL\b|user executing the script|unknown (?:sub)?command|unknown redis command/i, 'restricted'],
];

export function toRedisProblem(error: unknown): RedisProblem {
  const isAnswer = error instanceof Error && error.name === 'ReplyError';
  if (!isAnswer) return { kind: 'unreachable', cause: codeOf(error) || messageOf(error) };
  const [, kind = 'refused'] = REFUSALS.find(([words]) => words.test(error.message)) ?? [];
  // The rest is a script's hash or the command's arguments.
  return { kind, cause: error.message.replace(/(?: script: \w{40}|, with args beginning).*/s, '').replace(/\.$/, '') };
}
