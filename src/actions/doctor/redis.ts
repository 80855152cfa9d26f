import type { Config } from '../../config.ts';
import { describeRedisProblem, redisRemedy } from '../../fleet/redis-messages.ts';
import { toRedisProblem } from '../../fleet/redis-problem.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkRedis({ REDIS_URL }: Config): Promise<Finding[]> {
  if (!REDIS_URL) return [];
  const { probeFleet } = await import('../../fleet/probe.ts');
  try {
    return [checkEviction(await probeFleet(REDIS_URL))];
  } catch (error) {
    const problem = toRedisProblem(error);
    return [fail('Redis', describeRedisProblem(problem), redisRemedy(problem))];
  }
}

function checkEviction(info = ''): Finding {
  const policy = /maxmemory_policy:(\S+)/.exec(info)?.[1];
  if (!policy) return ok('Redis', 'works, but does not tell its maxmemory-policy, which must be noeviction');
  if (policy === 'noeviction') return ok('Redis', 'answers');
  return warn('Redis', `it evicts keys (${policy})`, 'Set maxmemory-policy noeviction.');
}
