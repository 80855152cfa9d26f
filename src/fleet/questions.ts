import * as z from 'zod';
import { admissionSchema } from '../attempt/admission.ts';
import { type Episode, type EpisodeRequest, episodeSchema } from '../attempt/episode.ts';
import type { Hooks } from '../attempt/executor.ts';
import { type Route, routeSchema, type WorkerCredentials } from '../attempt/route.ts';
import { sleep } from '../utils/time.ts';
import type { Bus } from './bus.ts';
import { MANAGEMENT, type Question, type WorkerCommand } from './protocol.ts';

export const ANSWER_SECONDS = 5;

type Ask = <T>(question: Question, answer: z.ZodType<T>) => Promise<T | undefined>;

/**
 * The hooks of a worker's attempt that management answers.
 * With management away, an attempt that has its route goes on: a duplicate is better than a stalled fleet.
 */
export function questionsFor(
  bus: Bus<Question, WorkerCommand>,
  job: string,
  signal: AbortSignal,
): Pick<Hooks, 'route' | 'admit' | 'numberEpisode' | 'confirm' | 'mayAdopt'> {
  const ask: Ask = (question, answer) => bus.ask(MANAGEMENT, question, answer, ANSWER_SECONDS);
  return {
    route: (credentials) => askRoute(ask, job, credentials, signal),
    admit: async (archiveId, isLive) => (await ask({ type: 'admit', job, archiveId, isLive }, admissionSchema)) ?? true,
    numberEpisode: (request) => askEpisode(ask, job, request, signal),
    confirm: async () => (await ask({ type: 'confirm', job }, z.boolean())) ?? true,
    mayAdopt: async (path) => (await ask({ type: 'adopt', job, path }, z.boolean())) ?? false,
  };
}

async function askRoute(
  ask: Ask,
  job: string,
  credentials: WorkerCredentials,
  signal: AbortSignal,
): Promise<Route | null> {
  for (;;) {
    const route = await ask({ type: 'route', job, credentials }, routeSchema.nullable());
    if (route !== undefined) return route;
    if (credentials.accounts.length + credentials.proxies.length === 0) return {};
    await sleep(1, signal);
    signal.throwIfAborted();
  }
}

/** Only management knows which numbers are free, so the verified video waits for it. */
async function askEpisode(
  ask: Ask,
  job: string,
  request: EpisodeRequest,
  signal: AbortSignal,
): Promise<Episode | null> {
  do {
    const episode = await ask({ type: 'episode', job, request }, episodeSchema.nullable());
    if (episode !== undefined) return episode;
    await sleep(1, signal);
  } while (!signal.aborted);
  return null;
}
