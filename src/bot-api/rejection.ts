import { UserError } from '../utils/errors.ts';
import { describeFailure, failureOf } from './failures.ts';

const LOGGED_OUT = /^Logged out/;

/** The first that matches the server's words applies. */
const REMEDIES: [words: RegExp, remedy: string][] = [
  [
    LOGGED_OUT,
    'The bot was logged out of this server. Set TELEGRAM_API_ROOT to the server that it moved to, or wait ten minutes to come back.',
  ],
  [/api.id|api.hash/i, 'Start the local Bot API server with the --api-id and --api-hash from my.telegram.org.'],
  [
    /Not Found/i,
    'Check that TELEGRAM_API_ROOT is the address of a Bot API server, without /bot, and that TELEGRAM_BOT_TOKEN is whole.',
  ],
];
const TOKEN_REMEDY = 'TELEGRAM_BOT_TOKEN is mistyped or has been revoked. Get a new one from @BotFather.';

/** What to do when the bot cannot sign in. */
export function remedyFor(error: unknown): string {
  if (failureOf(error).kind !== 'token') return 'Check the network, TELEGRAM_API_ROOT and TELEGRAM_PROXY.';
  return REMEDIES.find(([words]) => words.test(describeFailure(error)))?.[1] ?? TOKEN_REMEDY;
}

const describeRejection = (error: unknown): string =>
  `Telegram answers "${describeFailure(error)}". ${remedyFor(error)}`;

/** A log-out passes by itself, so it gets the exit code after which systemd starts the service again. */
export const rejectionError = (error: unknown): UserError =>
  new UserError(describeRejection(error), LOGGED_OUT.test(describeFailure(error)) ? 'refused' : 'invalid');
