import { Globe, Plus, UserRound } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Members } from '../../api/types.ts';
import { type Pool, pools } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { useQuery } from '../data/use-query.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogFooter } from '../ui/dialog.tsx';
import { submitting, TextField } from '../ui/fields.tsx';
import { Row, RowIcon, Section } from '../ui/layout.tsx';
import { Loaded } from '../ui/note.tsx';
import { capitalized, dotted } from '../ui/text.ts';
import { toast } from '../ui/toast.tsx';

const ICONS = { accounts: UserRound, proxies: Globe };
const TONES = { active: 'good', resting: 'warning', banned: 'danger' } as const;

export function Accounts(): JSX.Element {
  const [isAdding, setAdding] = useState(false);
  const add = (
    <Button look="quiet" icon={Plus} onClick={() => setAdding(true)}>
      Add an account
    </Button>
  );
  return (
    <Section title="Accounts" actions={add}>
      <MemberList pool="accounts">Downloads are signed out. For videos that need a login, add your cookies.</MemberList>
      {isAdding && <AccountDialog onClose={() => setAdding(false)} />}
    </Section>
  );
}

export function Proxies(): JSX.Element {
  return (
    <Section title="Proxies">
      <MemberList pool="proxies">
        Downloads use this machine's own address. To use proxies, list them in the setting <code>PROXIES</code>.
      </MemberList>
    </Section>
  );
}

/** `children` is shown while the pool is empty. */
function MemberList({ pool, children }: { pool: Pool; children: ComponentChildren }): JSX.Element {
  const query = useQuery(() => pools.members(pool));
  return (
    <Loaded query={query}>
      {({ members }) => (
        <ul class="card">
          {members.map((member, index) => (
            <MemberRow key={member.name} pool={pool} member={member} place={index + 1} />
          ))}
          {members.length === 0 && (
            <Row leading={<RowIcon icon={ICONS[pool]} />}>
              <p class="muted">{children}</p>
            </Row>
          )}
        </ul>
      )}
    </Loaded>
  );
}

interface MemberProps {
  pool: Pool;
  member: Members['members'][number];
  place: number;
}

function MemberRow({ pool, member: { name, state, summary, record }, place }: MemberProps): JSX.Element {
  const action = useAction();
  const [verb, change] = state === 'active' ? ['Ban', pools.ban] : ['Use again', pools.unban];
  // A proxy's name is shown with its password hidden, so two of them may look alike.
  const reference = pool === 'proxies' ? String(place) : name;
  const button = (
    <Button look="quiet" label={`${verb}: ${name}`} onClick={() => action.run(() => change(pool, reference))}>
      {verb}
    </Button>
  );
  return (
    <Row leading={<RowIcon icon={ICONS[pool]} tone={TONES[state]} />} actions={button} error={action.error}>
      <p class="row-title">{name}</p>
      <p class="muted">{dotted(capitalized(summary), ...record)}</p>
    </Row>
  );
}

function AccountDialog({ onClose }: { onClose(): void }): JSX.Element {
  const [name, setName] = useState('');
  const [sites, setSites] = useState('');
  const [cookies, setCookies] = useState<File>();
  const action = useAction();
  const add = async (): Promise<void> => {
    if (!cookies) return;
    await pools.addAccount(name.trim(), cookies, sites.replace(/\s/g, ''));
    toast(`The account ${name} is ready.`);
    onClose();
  };
  return (
    <Dialog title="Add an account" size="small" onClose={onClose}>
      <form class="dialog-form" onSubmit={submitting(() => action.run(add))}>
        <TextField
          required
          label="Name"
          hint="A name that exists gets the new cookies."
          value={name}
          onChange={setName}
        />
        <div class="field">
          <label for="cookie-file">Cookie file, exported from your browser</label>
          <input
            id="cookie-file"
            class="input"
            type="file"
            required
            onChange={(event) => setCookies(event.currentTarget.files?.[0])}
          />
        </div>
        <TextField
          label="Keep only the cookies of"
          placeholder="youtube.com, vimeo.com"
          value={sites}
          onChange={setSites}
        />
        <DialogFooter action={action}>
          <Button type="submit" look="primary" busy={action.busy}>
            Add
          </Button>
        </DialogFooter>
      </form>
    </Dialog>
  );
}
