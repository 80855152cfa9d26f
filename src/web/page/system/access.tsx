import { KeyRound, MonitorSmartphone, Plus } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatSpan } from '../../../utils/format.ts';
import type { ExpiringLink, NewToken } from '../../api/types.ts';
import { access } from '../data/api.ts';
import { pageAddress } from '../data/route.ts';
import { useAction } from '../data/use-action.ts';
import { useQuery } from '../data/use-query.ts';
import { Button } from '../ui/button.tsx';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { CopyField } from '../ui/copy-field.tsx';
import { Dialog, DialogFooter } from '../ui/dialog.tsx';
import { submitting, TextField } from '../ui/fields.tsx';
import { Row, RowIcon, Section } from '../ui/layout.tsx';
import { Loaded, Note, Problem } from '../ui/note.tsx';
import { ago, dotted, useNow } from '../ui/text.ts';

export function Tokens(): JSX.Element {
  const query = useQuery(access.tokens, { isLive: false });
  const [isAdding, setAdding] = useState(false);
  const add = (
    <Button look="quiet" icon={Plus} onClick={() => setAdding(true)}>
      New token
    </Button>
  );
  return (
    <Section title="Tokens" actions={add}>
      <Loaded query={query}>
        {({ tokens }) => (
          <ul class="card">
            {tokens.map((token) => (
              <KeyRow key={token.name} {...token} kind="token" onEnd={() => access.removeToken(token.name)} />
            ))}
            {tokens.length === 0 && (
              <Row leading={<RowIcon icon={KeyRound} />}>
                <p class="muted">Make a token to let a script, or an app or extension for MeTube, use the queue.</p>
              </Row>
            )}
          </ul>
        )}
      </Loaded>
      {isAdding && <TokenDialog onClose={() => setAdding(false)} />}
    </Section>
  );
}

export function Sessions(): JSX.Element {
  const query = useQuery(access.sessions, { isLive: false });
  const [link, setLink] = useState<ExpiringLink>();
  const action = useAction();
  const now = useNow();
  const add = (
    <Button look="quiet" icon={Plus} onClick={() => action.run(async () => setLink(await access.signInLink()))}>
      Sign in another
    </Button>
  );
  return (
    <Section title="Browsers" actions={add}>
      <Problem error={action.error} />
      <Loaded query={query}>
        {({ sessions }) => (
          <ul class="card">
            {sessions.map((session) => (
              <KeyRow key={session.id} {...session} kind="session" onEnd={() => access.endSession(session.id)} />
            ))}
          </ul>
        )}
      </Loaded>
      {link && (
        <Dialog title="Sign in another browser" onClose={() => setLink(undefined)}>
          <CopyField label="Open this link there" value={link.url} />
          <p class="muted">It works once, within {formatSpan(link.expiresAt - now)}.</p>
        </Dialog>
      )}
    </Section>
  );
}

const KINDS = {
  token: { icon: KeyRound, verb: 'Revoke', effect: 'Whatever uses this token is refused from now on.' },
  session: {
    icon: MonitorSmartphone,
    verb: 'Sign out',
    effect: 'It will need a new link, or the password, to get in.',
  },
};

interface KeyRowProps {
  kind: keyof typeof KINDS;
  name: string;
  createdAt: number;
  usedAt: number | null;
  isCurrent?: boolean;
  onEnd(): Promise<unknown>;
}

function KeyRow({ kind, name, createdAt, usedAt, isCurrent, onEnd }: KeyRowProps): JSX.Element {
  const { icon, verb, effect } = KINDS[kind];
  const now = useNow();
  const button = (
    <ConfirmButton text={verb} label={`${verb} ${name}`} question={`${verb} ${name}?`} verb={verb} onConfirm={onEnd}>
      {effect}
    </ConfirmButton>
  );
  return (
    <Row leading={<RowIcon icon={icon} />} actions={button}>
      <p class="row-title">
        {name}{' '}
        {isCurrent && (
          <span class="badge" data-tone="good">
            This one
          </span>
        )}
      </p>
      <p class="muted">
        {dotted(`Added ${ago(createdAt, now)}`, usedAt ? `used ${ago(usedAt, now)}` : 'not used yet')}
      </p>
    </Row>
  );
}

function TokenDialog({ onClose }: { onClose(): void }): JSX.Element {
  const [name, setName] = useState('');
  const [made, setMade] = useState<NewToken>();
  const action = useAction();
  return (
    <Dialog title="New token" onClose={onClose}>
      {made ? (
        <>
          <Note tone="warning">Copy it now. It is not shown again.</Note>
          <CopyField label="Token" value={made.token} />
          <CopyField label="Server address for MeTube's apps" value={`${pageAddress()}metube/${made.token}/`} />
        </>
      ) : (
        <form
          class="dialog-form"
          onSubmit={submitting(() => action.run(async () => setMade(await access.addToken(name))))}
        >
          <TextField required label="Name" placeholder="phone" value={name} onChange={setName} />
          <DialogFooter action={action}>
            <Button type="submit" look="primary" busy={action.busy}>
              Make the token
            </Button>
          </DialogFooter>
        </form>
      )}
    </Dialog>
  );
}
