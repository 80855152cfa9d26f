import { ArrowDownToLine, Library, type LucideIcon, Rss, Settings2 } from 'lucide-preact';
import type { FunctionComponent } from 'preact';
import { LibraryView } from '../library/library-view.tsx';
import { QueueView } from '../queue/queue-view.tsx';
import { SubscriptionsView } from '../subscriptions/subscriptions-view.tsx';
import { SystemView } from '../system/system-view.tsx';

export interface View {
  /** As in the address. */
  name: string;
  title: string;
  icon: LucideIcon;
  Content: FunctionComponent;
}

export const QUEUE: View = { name: 'queue', title: 'Queue', icon: ArrowDownToLine, Content: QueueView };

export const VIEWS: View[] = [
  QUEUE,
  { name: 'library', title: 'Library', icon: Library, Content: LibraryView },
  { name: 'subscriptions', title: 'Subscriptions', icon: Rss, Content: SubscriptionsView },
  { name: 'system', title: 'System', icon: Settings2, Content: SystemView },
];
