import * as z from 'zod';

/** The accounts and proxies configured on one worker, with no secret in it. */
export const workerCredentialsSchema = z.object({
  worker: z.string(),
  accounts: z.array(z.object({ name: z.string(), sites: z.array(z.string()), expired: z.array(z.string()) })),
  proxies: z.array(z.string()),
});

/** The account and proxy that one attempt uses. */
export const routeSchema = z.object({
  account: z.string().optional(),
  /** Signed out on a site that has accounts. */
  guest: z.boolean().optional(),
  proxy: z.string().optional(),
});

export type WorkerCredentials = z.infer<typeof workerCredentialsSchema>;
export type Route = z.infer<typeof routeSchema>;

/** Narrows the routes that an attempt may get. */
export interface RouteChoice {
  /** Only this account. */
  account?: string;
  /** No account. */
  signedOut?: boolean;
}
