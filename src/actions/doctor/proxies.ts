import type { Config } from '../../config.ts';
import { Credentials } from '../../download/credentials/credentials.ts';
import { probeProxy } from '../../download/credentials/proxy.ts';
import { systemClock } from '../../utils/time.ts';
import { type Finding, fail, ok } from './finding.ts';

export function checkProxies(config: Config): Promise<Finding[]> {
  const checks = [...new Credentials(config, systemClock).proxies].map(async ([name, url]) => {
    const problem = await probeProxy(url);
    return problem
      ? fail(`proxy ${name}`, problem, 'Check its address and password in PROXIES.')
      : ok(`proxy ${name}`, 'answers');
  });
  return Promise.all(checks);
}
