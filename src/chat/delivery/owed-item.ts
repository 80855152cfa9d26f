import { findTask } from '../../actions/queue/tasks.ts';
import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Task } from '../../queue/tasks/task.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import type { OwedItem } from './file-view.ts';

/** The item as it is now, with the files that go to a chat. One that has been deleted has none. */
export function owedItem({ core }: DeliveryContext, { itemId, snapshot }: Delivery): OwedItem {
  const unknown = { kind: 'video', mode: '', title: null, worker: null, files: [] } satisfies Partial<Task>;
  const { kind, mode, title, worker, files } = findTask(core, itemId) ?? { ...unknown, ...snapshot };
  const isForChat = ({ role }: PlacedFile): boolean => role !== 'info' && role !== 'thumbnail';
  return { id: itemId, kind, mode, title, worker, files: files.filter(isForChat) };
}

/** Whether the item's main file has been replaced or renamed since it was read, as by an upgrade. */
export function hasOtherFile(context: DeliveryContext, delivery: Delivery, { files: [read] }: OwedItem): boolean {
  const [main] = owedItem(context, delivery).files;
  return main?.path !== read?.path || main?.bytes !== read?.bytes;
}
