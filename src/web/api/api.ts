import * as z from 'zod';
import type { App } from '../http/context.ts';
import type { Web } from '../web.ts';
import { Endpoints } from './endpoints.ts';
import { accessRoutes } from './routes/access.ts';
import { eventRoutes } from './routes/events.ts';
import { intakeRoutes } from './routes/intake.ts';
import { itemRoutes } from './routes/items.ts';
import { poolRoutes } from './routes/pools.ts';
import { queueRoutes } from './routes/queue.ts';
import { subscriptionRoutes } from './routes/subscriptions.ts';
import { systemRoutes } from './routes/system.ts';
import { taskRoutes } from './routes/tasks.ts';
import { trashRoutes } from './routes/trash.ts';
import { upgradeRoutes } from './routes/upgrades.ts';

const ROUTE_GROUPS = [
  queueRoutes,
  eventRoutes,
  intakeRoutes,
  taskRoutes,
  itemRoutes,
  trashRoutes,
  upgradeRoutes,
  subscriptionRoutes,
  poolRoutes,
  systemRoutes,
  accessRoutes,
];

export function addApi(app: App, web: Web): void {
  const api = new Endpoints(app, web.slots.uploads);
  for (const addRoutes of ROUTE_GROUPS) addRoutes(api, web);
  api.json('GET /openapi.json', { summary: 'This document', answer: z.object({ openapi: z.string() }) }, async () =>
    (await import('./openapi.ts')).openApiDocument(api.described),
  );
}
