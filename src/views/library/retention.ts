import type { ItemTotal } from '../../actions/library/retention.ts';
import { formatBytes, plural } from '../../utils/format.ts';

export const describeRetentionPreview = ({ count, bytes }: ItemTotal): string =>
  count === 0
    ? 'This limit deletes nothing now.'
    : `This limit deletes ${plural(count, 'item')} (${formatBytes(bytes)}) from the disk now.`;
