import { RotateCw } from 'lucide-preact';
import type { JSX } from 'preact';
import { type FeedId, feeds } from '../data/api.ts';
import { useQuery } from '../data/use-query.ts';
import { ConfirmButton } from '../ui/confirm-button.tsx';
import { CopyField } from '../ui/copy-field.tsx';
import { Loaded } from '../ui/note.tsx';

export function Feed({ id }: { id: FeedId }): JSX.Element {
  const query = useQuery(() => feeds.get(id), { isLive: false });
  return (
    <Loaded query={query}>
      {({ url }) => (
        <div class="stack tight">
          <CopyField label="Podcast feed address" value={url} />
          <p class="muted">
            Paste it into a podcast app. Whoever has this address can fetch the feed's items, and nothing else.
          </p>
          <div>
            <ConfirmButton
              icon={RotateCw}
              text="Replace the address"
              question="Replace the feed's address?"
              verb="Replace"
              onConfirm={() => feeds.revoke(id)}
            >
              The present address stops working, and your podcast apps will need the new one.
            </ConfirmButton>
          </div>
        </div>
      )}
    </Loaded>
  );
}
