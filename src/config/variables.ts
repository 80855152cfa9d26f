import type * as z from 'zod';
import { SECRET_VARIABLES } from '../utils/redact.ts';
import type { Problem } from './problems.ts';

/** An earlier name wins, since a set-up that uses it may have the newer one for another program. */
const EARLIER_NAMES: Record<string, string> = { MAX_ATTEMPTS: 'MAX_RETRIES', METRICS_PORT: 'HTTP_PORT' };

/** Names that release 1.0.0 did not read, and that other programs use too. A wrong value may be theirs. */
const SHARED_NAMES = [
  'JELLYFIN_TOKEN',
  'JELLYFIN_URL',
  'LIBRARY_PATH',
  'MAX_ATTEMPTS',
  'METRICS_PORT',
  'PLEX_TOKEN',
  'PLEX_URL',
  'PUBLIC_URL',
  'RATE_LIMIT',
  'WEB_PORT',
  'WEBHOOK_URL',
];

export interface Variables<Values> {
  /** A setting that is wrong has its default here. */
  values: Values;
  problems: Problem[];
  /** The name under which a setting was given. */
  variableOf(setting: string): string;
}

/** Reads each setting from the environment. */
export function readVariables<Settings extends Record<string, z.ZodType>>(
  settings: Settings,
  env: NodeJS.ProcessEnv,
): Variables<z.infer<z.ZodObject<Settings>>> {
  const variableOf = (setting: string): string => {
    const earlierName = EARLIER_NAMES[setting];
    return earlierName && env[earlierName]?.trim() ? earlierName : setting;
  };
  const values: Record<string, unknown> = {};
  const problems: Problem[] = [];
  for (const [setting, type] of Object.entries(settings)) {
    const variable = variableOf(setting);
    const text = textOf(variable, env);
    const { data, error } = type.safeParse(text);
    values[setting] = error ? type.parse(undefined) : data;
    if (error) problems.push(wrongValue(variable, text, error.issues[0]?.message));
    const isOverruled = variable !== setting && ![undefined, text].includes(textOf(setting, env));
    if (isOverruled)
      problems.push({ variable: setting, text: `${setting} is ignored, since ${variable} is set.`, isIgnored: true });
  }
  return { values: values as z.infer<z.ZodObject<Settings>>, problems, variableOf };
}

function textOf(variable: string, env: NodeJS.ProcessEnv): string | undefined {
  const text = env[variable]?.trim() || undefined;
  const isPortOff = variable.endsWith('_PORT') && /^(?:off|0)$/i.test(text ?? '');
  // Compilers read a variable of this name too.
  const isUnusedPath = variable === 'LIBRARY_PATH' && !env.JELLYFIN_URL?.trim() && !env.PLEX_URL?.trim();
  return isPortOff || isUnusedPath ? undefined : text;
}

function wrongValue(variable: string, given: string | undefined, rule: string | undefined): Problem {
  const fault = `${rule}${SECRET_VARIABLES.includes(variable) ? '' : `, got '${given}'`}`;
  return SHARED_NAMES.includes(variable)
    ? { variable, text: `${variable} is ignored: it ${fault}`, isIgnored: true }
    : { variable, text: `${variable} ${fault}` };
}
