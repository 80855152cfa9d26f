import { once } from 'node:events';
import type { Server } from 'node:net';
import { codeOf, kindOfOpenError, UserError } from './errors.ts';

/** Opens the port that the named setting gives. */
export async function listen(server: Server, setting: string, port: number, host: string): Promise<void> {
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new UserError(`${setting} ${port} cannot be opened on ${host} (${codeOf(error)}).`, kindOfOpenError(error));
  });
}
