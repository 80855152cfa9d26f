import { ChevronsUp } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { parseQuality } from '../../../links/options/values.ts';
import type { Count } from '../../api/types.ts';
import { useAction } from '../data/use-action.ts';
import { QUALITIES } from '../mode/mode-fields.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, DialogFooter } from '../ui/dialog.tsx';
import { Select } from '../ui/fields.tsx';
import { toast } from '../ui/toast.tsx';

const CAPS = [{ value: '', label: 'Up to its own cap' }, ...QUALITIES];

interface UpgradeProps {
  label: string;
  onUpgrade(quality: number | undefined): Promise<Count>;
}

export function UpgradeButton(props: UpgradeProps): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button look="quiet" icon={ChevronsUp} label={props.label} onClick={() => setOpen(true)} />
      {isOpen && <UpgradeDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function UpgradeDialog({ label, onUpgrade, onClose }: UpgradeProps & { onClose(): void }): JSX.Element {
  const [quality, setQuality] = useState('');
  const action = useAction();
  const upgrade = async (): Promise<void> => {
    toast((await onUpgrade(parseQuality(quality))).message);
    onClose();
  };
  return (
    <Dialog title={label} size="small" onClose={onClose}>
      <div class="stack tight">
        <p>If the site has a better picture, a new file takes the old one's place. The old one goes to the trash.</p>
        <Select label="Quality" value={quality} options={CAPS} onChange={setQuality} />
      </div>
      <DialogFooter action={action}>
        <Button onClick={onClose}>Go back</Button>
        <Button look="primary" busy={action.busy} onClick={() => action.run(upgrade)}>
          Upgrade
        </Button>
      </DialogFooter>
    </Dialog>
  );
}
