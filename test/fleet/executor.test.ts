import { FleetExecutor } from '../../src/fleet/fleet-executor.ts';
import { describeExecutor } from '../support/executor-conformance.js';
import { configIn, driverFor, silent } from '../support/fixtures.js';
import { until } from '../support/sandbox.js';

describeExecutor(async (box, settings) => {
  const { url } = await box.redis();
  const executor = box.own(new FleetExecutor(url, 20, silent));
  box.start(['run', '--role', 'worker'], { REDIS_URL: url });
  await until(() => executor.capacity() > 0);
  return { executor, ...driverFor(executor, configIn(box, settings)) };
});
