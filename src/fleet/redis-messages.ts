import type { RedisProblem } from './redis-problem.ts';

const WORDS: Record<RedisProblem['kind'], { state: string; remedy: string }> = {
  unreachable: { state: 'cannot be reached', remedy: 'Check REDIS_URL, and that Redis runs.' },
  password: { state: 'refuses the sign-in', remedy: 'Check the user and the password in REDIS_URL.' },
  full: { state: 'is full', remedy: 'Raise its maxmemory, or remove what other programs keep in it.' },
  'read-only': { state: 'is read-only', remedy: 'Point REDIS_URL at the primary, not at a replica.' },
  restricted: {
    state: 'denies autodl something that it needs',
    remedy: 'Give its user these rights: ~autodl:* ~bull:autodl-* &autodl:* +@all -@dangerous',
  },
  refused: { state: 'refuses commands', remedy: "Look in Redis's own log for the reason." },
};

export const describeRedisProblem = ({ kind, cause }: RedisProblem): string => `Redis ${WORDS[kind].state} (${cause})`;

/** For /healthz. */
export const describeIfUnusable = (problem: RedisProblem | undefined): string | undefined =>
  problem && describeRedisProblem(problem);

export const redisRemedy = ({ kind }: RedisProblem): string => WORDS[kind].remedy;
