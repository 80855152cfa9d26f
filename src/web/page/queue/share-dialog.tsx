import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Dialog } from '../ui/dialog.tsx';
import { toast } from '../ui/toast.tsx';
import { AddBox } from './add-box.tsx';
import { describeReceipt } from './receipt-note.tsx';
import { createRequest } from './requests.ts';

/** The bookmarklet and the share target open the page with a query. Any site can do the same, so the page asks. */
export function ShareDialog(): JSX.Element | null {
  const [request] = useState(() => createRequest(sharedText(new URLSearchParams(location.search))));
  const [isOpen, setOpen] = useState(request.get().text !== '');
  if (!isOpen) return null;
  const close = (): void => {
    history.replaceState(null, '', location.pathname + location.hash);
    setOpen(false);
  };
  return (
    <Dialog title="Download this?" onClose={close}>
      <AddBox
        request={request}
        onQueued={(receipt) => {
          toast(`${describeReceipt(receipt)}.`);
          close();
        }}
      />
    </Dialog>
  );
}

/** Apps put the link in any of the three fields. Their words around it are left out, since they are not the user's choices. */
function sharedText(query: URLSearchParams): string {
  const text = ['url', 'text', 'title'].flatMap((name) => query.get(name) ?? []).join('\n');
  const links = text.match(/https?:\/\/\S+/gi);
  return links ? [...new Set(links)].join('\n') : text.trim();
}
