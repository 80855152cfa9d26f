import * as z from 'zod';
import { feedAddress, revokeFeed } from '../../../actions/access/podcasts.ts';
import { createSignInLink, endAllSessions, endSession, listSessions } from '../../../actions/access/sessions.ts';
import { addToken, listTokens, removeToken } from '../../../actions/access/tokens.ts';
import { describeEndedSessions, describeRemovedToken, tokenJson } from '../../../views/access.ts';
import { baseAddress } from '../../http/context.ts';
import type { Web } from '../../web.ts';
import { countAnswer } from '../answers.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema, expiringLinkSchema, idParams, idText } from '../schemas/common.ts';
import { feedSchema } from '../schemas/subscriptions.ts';
import { newTokenSchema, sessionsSchema, tokensSchema } from '../schemas/system.ts';

const feedParams = z.object({
  id: z.union([z.literal('audio'), idText]).describe("A subscription's id, or `audio` for the audio sent by hand"),
});

/** Tokens, sessions and the addresses of feeds. */
export function accessRoutes(api: Endpoints, { core }: Web): void {
  api.json('GET /tokens', { summary: 'The API tokens, by name', answer: tokensSchema }, () => ({
    tokens: listTokens(core).map(tokenJson),
  }));

  api.json(
    'POST /tokens',
    { summary: 'Make a token', body: z.strictObject({ name: z.string().trim() }), answer: newTokenSchema },
    ({ body }) => addToken(core, body.name),
  );

  api.json(
    'DELETE /tokens/{name}',
    { summary: 'Revoke a token', params: z.object({ name: z.string() }), answer: countSchema },
    ({ params }) => ({ count: 1, message: describeRemovedToken(removeToken(core, params.name)) }),
  );

  api.json('GET /sessions', { summary: 'The browsers that are signed in', answer: sessionsSchema }, ({ context }) => ({
    sessions: listSessions(core).map(({ id, name, createdAt, usedAt }) => ({
      id,
      name,
      createdAt,
      usedAt,
      isCurrent: id === context.get('key').id,
    })),
  }));

  api.json('DELETE /sessions', { summary: 'Sign every browser out, and void open links', answer: countSchema }, () =>
    countAnswer(endAllSessions(core), describeEndedSessions),
  );

  api.json(
    'DELETE /sessions/{id}',
    { summary: 'Sign one browser out', params: idParams, answer: countSchema },
    ({ params }) => {
      const ended = endSession(core, params.id);
      return countAnswer(ended, describeEndedSessions);
    },
  );

  api.json('POST /sign-in-links', { summary: 'A link that signs one browser in', answer: expiringLinkSchema }, () =>
    createSignInLink(core),
  );

  api.json(
    'GET /feeds/{id}',
    { summary: 'The address of a podcast feed', params: feedParams, answer: feedSchema },
    ({ params, context }) => feedAddress(core, params.id, baseAddress(core, context)),
  );

  api.json(
    'POST /feeds/{id}/revoke',
    { summary: 'Replace the address of a podcast feed', params: feedParams, answer: feedSchema },
    ({ params, context }) => revokeFeed(core, params.id, baseAddress(core, context)),
  );
}
