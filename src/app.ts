import type { Management } from './service/management.ts';
import { openManagement } from './service/management.ts';
import type { Part, ServiceRole, Startup } from './service/parts.ts';
import { runParts } from './service/parts.ts';
import type { SendFromWorker } from './service/worker.ts';
import { workerParts } from './service/worker.ts';

// Picks the parts of the service for a role. The bot, the page, the fleet and the metrics are loaded only when they are used.

export async function runService(startup: Startup, role: ServiceRole): Promise<void> {
  const { config, signal } = startup;
  const send: SendFromWorker = async (request, scratch) =>
    (await import('./chat/delivery/worker-send.ts')).sendFromWorker(config, scratch, request, signal);
  if (role === 'worker') return runParts(await workerParts(startup, send), signal);

  const management = await openManagement(startup, role === 'all-in-one', send);
  try {
    await runParts([...management.parts, ...(await frontParts(management, startup))], signal);
  } finally {
    management.release();
  }
}

async function frontParts({ service, db }: Management, { onWebListening }: Startup): Promise<Part[]> {
  const parts: Part[] = [];
  const token = service.core.config.TELEGRAM_BOT_TOKEN;
  if (token) {
    const { runBot } = await import('./bot.ts');
    const { openChatStores } = await import('./chat/stores/chat-stores.ts');
    parts.push((signal) => runBot({ ...service, ...openChatStores(db) }, token, signal));
  }
  if (service.core.config.WEB_PORT) {
    const { serveWeb } = await import('./web/server.ts');
    parts.push((signal) => serveWeb(service, signal, () => onWebListening?.(service.core)));
  }
  return parts;
}
