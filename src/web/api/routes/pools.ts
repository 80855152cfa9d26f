import * as z from 'zod';
import { addAccount, checkAccountName } from '../../../actions/accounts.ts';
import { banMember, loadMembers, type MemberChange, poolMembers, restoreMembers } from '../../../actions/pools.ts';
import type { CoreHandle } from '../../../core-handle.ts';
import type { MemberKind } from '../../../pools/health.ts';
import { describeMemberChange, describeMemberState, describeRecord } from '../../../views/pools.ts';
import type { Web } from '../../web.ts';
import type { Endpoints } from '../endpoints.ts';
import { countSchema } from '../schemas/common.ts';
import { membersSchema } from '../schemas/system.ts';
import type { Count } from '../types.ts';

const MAX_COOKIE_BYTES = 5 * 1024 ** 2;

const name = z.string().min(1).max(2000).describe('Its name, or its number in the list');
const banBody = z.strictObject({
  name,
  reason: z.string().max(200).default(''),
  minutes: z.number().positive().max(1e7).optional().describe('Without it, until it is unbanned'),
});
const prefixBody = z.strictObject({ prefix: z.string().max(2000).default('').describe('Only names that start so') });

/** Accounts and proxies. */
export function poolRoutes(api: Endpoints, { core }: Web): void {
  memberRoutes(api, core, 'account', 'accounts');
  memberRoutes(api, core, 'proxy', 'proxies');

  api.json(
    'PUT /accounts/{name}',
    {
      summary: 'Add an account from a cookie file, or replace its cookies',
      params: z.object({ name: z.string() }),
      query: z.object({ sites: z.string().optional().describe('Keep only the cookies of these, separated by commas') }),
      upload: MAX_COOKIE_BYTES,
      answer: z.object({ name: z.string(), sites: z.array(z.string()), cookieCount: z.int() }),
    },
    ({ params, query, upload }) => {
      checkAccountName(core.config, params.name);
      const added = addAccount(core, params.name, { name: 'The file', bytes: upload }, query.sites?.split(','));
      // The service would find the file only at its next periodic check. In a fleet, the workers report their own.
      if (!core.config.REDIS_URL) loadMembers(core);
      return added;
    },
  );
}

function memberRoutes(api: Endpoints, core: CoreHandle, kind: MemberKind, pool: string): void {
  api.json(`GET /${pool}`, { summary: `The ${pool} and their health`, answer: membersSchema }, () => ({
    members: poolMembers(core, kind).map((member) => ({
      name: member.name,
      state: member.state,
      until: member.until,
      sites: member.sites,
      successes: member.health.successes,
      failures: member.health.failures,
      summary: describeMemberState(member, core.clock()),
      record: describeRecord(member, core.clock()),
    })),
  }));

  api.json(`POST /${pool}/ban`, { summary: `Ban one ${kind}`, body: banBody, answer: countSchema }, ({ body }) =>
    changeAnswer(banMember(core, kind, body.name, body.reason, body.minutes)),
  );

  api.json(
    `POST /${pool}/unban`,
    { summary: `Unban one ${kind}`, body: z.strictObject({ name }), answer: countSchema },
    ({ body }) => changeAnswer(restoreMembers(core, kind, 'unban', body.name)),
  );

  api.json(
    `POST /${pool}/reset`,
    { summary: `Clear the bans, rests and runs of failures of ${pool}`, body: prefixBody, answer: countSchema },
    ({ body }) => changeAnswer(restoreMembers(core, kind, 'reset', body.prefix)),
  );

  api.json(
    `POST /${pool}/forget`,
    { summary: `Forget all counts and bans of ${pool}`, body: prefixBody, answer: countSchema },
    ({ body }) => changeAnswer(restoreMembers(core, kind, 'forget', body.prefix)),
  );
}

const changeAnswer = (change: MemberChange): Count => ({
  count: 'count' in change ? change.count : 1,
  message: describeMemberChange(change),
});
