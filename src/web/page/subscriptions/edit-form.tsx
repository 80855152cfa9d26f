import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { plural } from '../../../utils/format.ts';
import type { Count, Subscription, SubscriptionEdit } from '../../api/types.ts';
import { subscriptions } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { Button } from '../ui/button.tsx';
import { Confirm, DialogFooter } from '../ui/dialog.tsx';
import { submitting } from '../ui/fields.tsx';
import { toast } from '../ui/toast.tsx';
import { draftOfOptions } from './options-draft.ts';
import { MainOptions, OtherOptions, useOptionsForm } from './options-fields.tsx';

interface EditFormProps {
  subscription: Subscription;
  onSaved(): void;
}

/** Every option of a subscription. An edit that would delete items is saved only after their number has been shown. */
export function EditForm({ subscription: { id, choices, limitWaitsBecause }, onSaved }: EditFormProps): JSX.Element {
  const form = useOptionsForm(draftOfOptions(choices));
  const [deletion, setDeletion] = useState<Count & { edit: SubscriptionEdit }>();
  const action = useAction();

  const save = async (edit: SubscriptionEdit): Promise<void> => {
    toast((await subscriptions.edit(id, edit)).message);
    onSaved();
  };
  const saveAndDelete = async (edit: SubscriptionEdit): Promise<void> => {
    await save(edit);
    if (limitWaitsBecause) await subscriptions.prune(id);
  };
  const submit = async (): Promise<void> => {
    const edit = form.readEdit();
    const preview = edit.keep || edit.keepDays ? await subscriptions.preview(id, edit) : undefined;
    if (preview?.count) setDeletion({ ...preview, edit });
    else await save(edit);
  };

  return (
    <form class="dialog-form" onSubmit={submitting(() => action.run(submit))}>
      <MainOptions form={form} />
      <OtherOptions form={form} />
      <DialogFooter action={action}>
        <Button type="submit" look="primary" busy={action.busy}>
          Save
        </Button>
      </DialogFooter>
      {deletion && (
        <Confirm
          title={`Delete ${plural(deletion.count, 'item')}?`}
          verb="Save and delete"
          onConfirm={() => saveAndDelete(deletion.edit)}
          onClose={() => setDeletion(undefined)}
        >
          {deletion.message} To keep an item, pin it in the library first.
        </Confirm>
      )}
    </form>
  );
}
