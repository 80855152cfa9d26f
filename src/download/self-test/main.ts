// The process that `runSelfTest` starts. It prints a `SelfTestReport`.
import { messageOf } from '../../utils/errors.ts';
import { couldNotStart } from './report.ts';
import { runJobs } from './run-jobs.ts';
import type { SelfTestRequest } from './self-test.ts';

const request = JSON.parse(process.argv[2] ?? '') as SelfTestRequest;

for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
// With no such variable at all, Python would ask macOS for its proxy.
process.env.no_proxy = '*';
process.env.AUTODL_OPTIONAL_PARTS = request.withOptionalParts ? 'on' : 'off';

const report = await runJobs(request).catch((error) => couldNotStart(messageOf(error)));
process.stdout.write(JSON.stringify(report), () => process.exit());
