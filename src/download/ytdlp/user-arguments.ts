import { join } from 'node:path';
import { quote } from 'shlex';
import { writeAtomically } from '../../utils/files.ts';
import { keepSecret } from '../../utils/redact.ts';

const SECRET_OPTION = /^(?:-p|-2|--(?:\w+-)*password|--twofactor|--add-headers?|--geo-verification-proxy)$/;

export interface UserArguments {
  args: string[];
  proxy: string | undefined;
}

/** Takes the secrets out of YTDLP_ARGS: the proxy goes through the environment, the others through a private file. */
export function separateSecrets(given: string[], scratch: string): UserArguments {
  const result: UserArguments = { args: [], proxy: undefined };
  const hidden: string[] = [];
  const words = given.flatMap((word) => /^(--[\w-]+)=(.*)$/s.exec(word)?.slice(1) ?? word);
  for (let at = 0; at < words.length; at++) {
    const [option = '', value = ''] = words.slice(at, at + 2);
    const secret = SECRET_OPTION.test(option) || (option === '--extractor-args' && /token|key|secret/i.test(value));
    if (option === '--proxy' && value) result.proxy = value.includes('://') ? value : `http://${value}`;
    else if (secret) {
      hidden.push(`${option} ${quote(value)}\n`);
      keepSecret(value);
    } else {
      result.args.push(option);
      continue;
    }
    at++;
  }
  if (hidden.length === 0) return result;
  const file = join(scratch, 'private.conf');
  writeAtomically(file, hidden.join(''));
  return { ...result, args: [...result.args, '--config-locations', file] };
}
