import { WifiOff } from 'lucide-preact';
import type { JSX } from 'preact';
import { useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { isOffline } from '../data/events.ts';
import { route } from '../data/route.ts';
import { useValue } from '../data/value.ts';
import { ShareDialog } from '../queue/share-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { Note } from '../ui/note.tsx';
import { Toast } from '../ui/toast.tsx';
import { Announcer } from './announcer.tsx';
import { Sidebar } from './sidebar.tsx';
import { QUEUE, VIEWS, type View } from './views.ts';

export function App(): JSX.Element {
  const { view: name } = useValue(route);
  const offline = useValue(isOffline);
  const view = VIEWS.find((known) => known.name === name) ?? QUEUE;
  useArrival(view);
  return (
    <div class="shell">
      <button type="button" class="button skip-link" onClick={focusHeading}>
        Skip to the content
      </button>
      <Sidebar current={view} />
      <main class="view">
        {offline && (
          <div class="offline">
            <Note tone="warning" icon={WifiOff}>
              autodl cannot be reached. This page catches up by itself when it is back.
            </Note>
          </div>
        )}
        <Guarded key={view.name} view={view} />
        <ShareDialog />
      </main>
      <Toast />
      <Announcer />
    </div>
  );
}

/** A view that cannot be drawn, as after an upgrade of the server, leaves the rest of the page working. */
function Guarded({ view: { Content } }: { view: View }): JSX.Element {
  const [error] = useErrorBoundary((cause) => console.error(cause));
  if (!error) return <Content />;
  return (
    <Note tone="danger" action={<Button onClick={() => location.reload()}>Reload</Button>}>
      This view could not be shown. {String(error)}
    </Note>
  );
}

/** Does for a change of view what a browser does for a new page. On opening, the box is ready for a paste. */
function useArrival(view: View): void {
  const isFirst = useRef(true);
  useLayoutEffect(() => {
    document.title = `${view.title} · autodl`;
    scrollTo(0, 0);
    // On a phone, focusing the box would cover the queue with the keyboard.
    if (!isFirst.current) focusHeading();
    else if (matchMedia('(pointer: fine)').matches) document.querySelector('textarea')?.focus();
    isFirst.current = false;
  }, [view]);
}

const focusHeading = (): void => document.querySelector('h1')?.focus();
