import { ArrowDownToLine, Paperclip, SlidersHorizontal } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Receipt } from '../../api/types.ts';
import { queue } from '../data/api.ts';
import { useAction } from '../data/use-action.ts';
import { useValue, type Value } from '../data/value.ts';
import { otherWords, wordsOfDraft } from '../mode/mode-draft.ts';
import { FormatFields, OptionFields } from '../mode/mode-fields.tsx';
import { Button } from '../ui/button.tsx';
import { submitting } from '../ui/fields.tsx';
import { FileButton } from '../ui/file-button.tsx';
import { Problem } from '../ui/note.tsx';
import { ReceiptNote } from './receipt-note.tsx';
import type { Request } from './requests.ts';
import { useDrop } from './use-drop.ts';

/** A longer text might pass the API's limit for JSON, so it is sent as a list. */
const MAX_TEXT_LENGTH = 150_000;

interface AddBoxProps {
  /** It is kept outside the box, so that it survives a visit to another view. */
  request: Value<Request>;
  takesFiles?: boolean;
  /** Called when every link was queued, in place of showing the receipt. */
  onQueued?(receipt: Receipt): void;
}

/** The one box that takes links, words beside them, and lists. */
export function AddBox({ request, takesFiles = false, onQueued }: AddBoxProps): JSX.Element {
  const { text, mode } = useValue(request);
  const [showsOptions, setShowsOptions] = useState(false);
  const [receipts, setReceipts] = useState<Receipt[]>([]);
  const action = useAction();
  const change = (changes: Partial<Request>): void => request.set({ ...request.get(), ...changes });

  const sendText = async (): Promise<void> => {
    setReceipts([]);
    const receipt = await addText(text, wordsOfDraft(mode));
    // Links that were refused stay in the box to be mended, and so does whatever was typed meanwhile.
    const isDone = receipt.invalid === 0 && request.get().text === text;
    if (isDone) change({ text: '', mode: { ...request.get().mode, name: '', clip: '' } });
    if (onQueued && receipt.invalid + receipt.duplicates === 0) onQueued(receipt);
    else setReceipts([receipt]);
  };
  const sendFiles = (files: File[]): Promise<void> =>
    action.run(async () => {
      setReceipts([]);
      for (const file of files) {
        const receipt = await queue.addList(file, wordsOfDraft(mode));
        setReceipts((earlier) => [...earlier, receipt]);
      }
    });
  const isDropTarget = useDrop(takesFiles, sendFiles, (dropped) => change({ text: `${text}\n${dropped}`.trim() }));

  const optionCount = otherWords(mode).length;
  return (
    <form
      class={`card add-box ${isDropTarget ? 'is-drop-target' : ''}`}
      aria-label="Add downloads"
      onSubmit={submitting(() => !action.busy && action.run(sendText))}
    >
      <textarea
        aria-label="Links to download"
        placeholder={isDropTarget ? 'Drop it anywhere' : 'Paste links here, or drop a list'}
        rows={2}
        autocapitalize="off"
        spellcheck={false}
        enterkeyhint="go"
        value={text}
        onInput={(event) => change({ text: event.currentTarget.value })}
        onKeyDown={submitOnEnter}
      />
      <div class="add-bar">
        <FormatFields draft={mode} onChange={(mode) => change({ mode })} />
        <Button
          look="quiet"
          icon={SlidersHorizontal}
          expanded={showsOptions}
          onClick={() => setShowsOptions(!showsOptions)}
        >
          Options{optionCount > 0 && ` (${optionCount})`}
        </Button>
        {takesFiles && (
          <FileButton icon={Paperclip} label="Choose a list of links" onFile={(file) => sendFiles([file])} />
        )}
        <Button type="submit" look="primary" icon={ArrowDownToLine} busy={action.busy}>
          Download
        </Button>
      </div>
      {receipts.map((receipt) => (
        <ReceiptNote
          key={receipt.details?.batch}
          receipt={receipt}
          onDismiss={() => setReceipts((all) => all.filter((other) => other !== receipt))}
        />
      ))}
      <Problem error={action.error} />
      {showsOptions && (
        <div class="add-options">
          <OptionFields isForLinks draft={mode} onChange={(mode) => change({ mode })} />
        </div>
      )}
    </form>
  );
}

async function addText(text: string, mode: string): Promise<Receipt> {
  if (text.trim() === '') throw new Error('Paste a link first.');
  if (text.length > MAX_TEXT_LENGTH) return queue.addList(new File([text], 'Pasted text'), mode);
  return queue.addText(text, mode);
}

/** Shift and Enter start a new line. */
function submitOnEnter(event: KeyboardEvent & { currentTarget: HTMLTextAreaElement }): void {
  if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}
