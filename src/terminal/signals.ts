import { exit, exitWhenDiskHangs } from './exit.ts';

/** Fires on SIGINT or SIGTERM. npm passes a terminal's Ctrl-C on, so only a second one much later means "now". */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  const stop = (): void => {
    if (firstAt && Date.now() - firstAt > 2000) void exit(1);
    if (!firstAt) void exitWhenDiskHangs();
    firstAt ||= Date.now();
    controller.abort();
  };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, stop);
  return controller.signal;
}
