import type * as z from 'zod';
import type * as common from './schemas/common.ts';
import type * as items from './schemas/items.ts';
import type * as subscriptions from './schemas/subscriptions.ts';
import type * as system from './schemas/system.ts';
import type * as tasks from './schemas/tasks.ts';

// The API's JSON as types, for the page.

export type { Mode } from '../../links/mode.ts';

export type ApiError = z.infer<typeof common.errorSchema>;
export type Count = z.infer<typeof common.countSchema>;
export type ExpiringLink = z.infer<typeof common.expiringLinkSchema>;

export type Status = z.infer<typeof tasks.statusSchema>;
export type Task = z.infer<typeof tasks.taskSchema>;
export type TaskPage = z.infer<typeof tasks.taskPageSchema>;
export type TaskLog = z.infer<typeof tasks.taskLogSchema>;
export type Failures = z.infer<typeof tasks.failuresSchema>;
export type Receipt = z.infer<typeof tasks.receiptSchema>;
export type Formats = z.infer<typeof tasks.formatsSchema>;

export type Item = z.infer<typeof items.itemSchema>;
export type ItemPage = z.infer<typeof items.itemPageSchema>;
export type Deleted = z.infer<typeof items.deletedSchema>;
export type TrashPage = z.infer<typeof items.trashPageSchema>;

export type Subscription = z.infer<typeof subscriptions.subscriptionSchema>;
export type SubscriptionPage = z.infer<typeof subscriptions.subscriptionPageSchema>;
export type SubscriptionEdit = z.infer<typeof subscriptions.editSchema>;
export type CheckedSubscription = z.infer<typeof subscriptions.checkedSchema>;
export type SkippedPage = z.infer<typeof subscriptions.skippedPageSchema>;
export type Imported = z.infer<typeof subscriptions.importedSchema>;
export type Feed = z.infer<typeof subscriptions.feedSchema>;

export type System = z.infer<typeof system.systemSchema>;
export type Workers = z.infer<typeof system.workersSchema>;
export type Findings = z.infer<typeof system.findingsSchema>;
export type Update = z.infer<typeof system.updateSchema>;
export type Notices = z.infer<typeof system.noticesSchema>;
export type Members = z.infer<typeof system.membersSchema>;
export type Tokens = z.infer<typeof system.tokensSchema>;
export type NewToken = z.infer<typeof system.newTokenSchema>;
export type Sessions = z.infer<typeof system.sessionsSchema>;
