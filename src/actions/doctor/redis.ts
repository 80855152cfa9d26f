import type { Config } from '../../config.ts';
import { messageOf } from '../../utils/errors.ts';
import { type Finding, fail, ok, warn } from './finding.ts';

export async function checkRedis({ REDIS_URL }: Config): Promise<Finding[]> {
  if (!REDIS_URL) return [];
  try {
    const info = await (await import('../../fleet/roster.ts')).withRedis(REDIS_URL, (redis) => redis.info());
    const policy = /maxmemory_policy:(\S+)/.exec(info)?.[1] ?? 'noeviction';
    return [
      policy === 'noeviction'
        ? ok('Redis', 'answers')
        : warn('Redis', `it evicts keys (${policy})`, 'Set maxmemory-policy noeviction.'),
    ];
  } catch (error) {
    return [fail('Redis', messageOf(error), 'Check REDIS_URL, its password, and that Redis runs.')];
  }
}
