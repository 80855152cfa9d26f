import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CheckedSubscription } from '../../api/types.ts';
import { subscriptions } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogFooter } from '../ui/dialog.tsx';
import { submitting, TextField } from '../ui/fields.tsx';
import { draftOfOptions } from './options-draft.ts';
import { MainOptions, OtherOptions, useOptionsForm } from './options-fields.tsx';

interface SubscribeProps {
  onSubscribed(subscription: CheckedSubscription): void;
  onClose(): void;
}

export function SubscribeDialog({ onSubscribed, onClose }: SubscribeProps): JSX.Element {
  const [url, setUrl] = useState('');
  const form = useOptionsForm(draftOfOptions());
  const action = useAction();
  const subscribe = async (): Promise<void> => {
    onSubscribed(await subscriptions.add(url, form.readEdit()));
    onClose();
  };
  return (
    <Dialog title="New subscription" onClose={onClose}>
      <form class="dialog-form" onSubmit={submitting(() => action.run(subscribe))}>
        <TextField
          required
          label="Link of a channel, playlist or podcast"
          inputMode="url"
          value={url}
          onChange={setUrl}
        />
        <MainOptions form={form} />
        <details class="disclosure">
          <summary>Filters, limits and timing</summary>
          <div class="dialog-form">
            <OtherOptions form={form} />
          </div>
        </details>
        <DialogFooter action={action}>
          <Button type="submit" look="primary" busy={action.busy}>
            {action.busy ? 'Reading its list…' : 'Subscribe'}
          </Button>
        </DialogFooter>
      </form>
    </Dialog>
  );
}
