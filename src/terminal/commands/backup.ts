import { backUp } from '../../actions/backups/backup.ts';
import { restoreBackup } from '../../actions/backups/restore-backup.ts';
import { plural } from '../../utils/format.ts';
import { typedPath } from '../inputs.ts';
import type { JsonFlag } from '../output.ts';
import { show } from '../output.ts';
import { loadSettings } from '../settings.ts';

const LIMITS_WAIT =
  "No subscription's limit deletes anything for three days, or until: autodl subscriptions prune <id>";

export function backup(file: string, flags: JsonFlag): void {
  const result = backUp({ config: loadSettings({ withoutDownloads: true }) }, typedPath(file));
  show(flags, result, `The database is copied to ${result.path}`);
}

export function restore(file: string, flags: JsonFlag): void {
  const result = restoreBackup({ config: loadSettings({ withoutDownloads: true }) }, typedPath(file));
  const aboutKept = result.kept ? [`The database that it replaces is kept as ${result.kept}`] : [];
  const aboutPins = result.pins > 0 ? [`Kept ${plural(result.pins, 'pin')} of that database.`] : [];
  const aboutLimits = result.limitsWait ? [LIMITS_WAIT] : [];
  show(flags, result, `The backup is restored to ${result.path}`, ...aboutKept, ...aboutPins, ...aboutLimits);
}
