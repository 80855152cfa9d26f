import { existsSync, mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { expect } from 'vitest';
import { deleteItemById, setItemPinned } from '../../../src/actions/library/items.ts';
import { applyRetention, previewPrune, pruneSubscription } from '../../../src/actions/library/retention.ts';
import { keepUpTrash, listTrash, restoreItem } from '../../../src/actions/library/trash.ts';
import { clearFinished } from '../../../src/actions/queue/clear.ts';
import {
  checkSubscription,
  editSubscription,
  previewDeletions,
  removeSubscription,
} from '../../../src/actions/subscriptions.ts';
import { runAtOnce } from '../../../src/utils/async/steps.ts';
import { DAY, formatDate } from '../../../src/utils/time/spans.ts';
import { killAt } from '../../support/kills.js';
import { Library } from '../../support/library.js';

const HOUR = 3600;
const YEAR = 365 * DAY;
const pick = (things, index) => things[index % things.length];

/**
 * Plays a history on the real product, beside a model that knows only names, dates and what was agreed to.
 * Each step returns how many videos may leave because of it: a number that an admin agreed to, or ORDINARY.
 */
export class Model {
  static ORDINARY = Symbol('as many as are displaced or have aged');

  /** What a backup holds: each subscription's choices and what it has had, and the videos that the user wants. */
  known = { subscriptions: new Map(), wanted: new Set() };
  pinned = new Set();
  publishedAt = new Map();
  downloadedAt = new Map();
  /** The videos in the trash, with the time of their deletion. Times are true ones, whatever the clock says. */
  trashed = new Map();
  clockError = 0;
  backups = [];
  explained = 0;

  constructor(box) {
    this.library = new Library(box);
    mkdirSync(`${box.downloads}/.autodl`, { recursive: true });
  }

  get core() {
    return this.library.core;
  }

  get now() {
    return this.core.time.now - this.clockError;
  }

  /** `mishap` is the moment of a kill, or 'away' for a disk that is unmounted during the step. */
  async play([name, ...values], mishap) {
    const before = this.library.videos();
    const isAway = mishap === 'away' && !['delete', 'restoreItem', 'prune'].includes(name);
    const run = () => this[name](...values);
    const allowed = (await (isAway ? this.withoutDisk(run) : run())) ?? 0;
    const killed = (work) => typeof mishap === 'number' && killAt(mishap, this.library, work);
    await killed(() => keepUpTrash(this.core));
    await keepUpTrash(this.core);
    this.download();
    await killed(() => applyRetention(this.core));
    await keepUpTrash(this.core);
    await applyRetention(this.core);
    const left = before.filter((video) => !existsSync(this.library.pathOf(video)));
    if (allowed !== Model.ORDINARY) expect(left.length, `videos that left at ${name}`).toBeLessThanOrEqual(allowed);
    for (const video of left) {
      if (name !== 'delete') this.explain(video);
      this.trashed.set(video, this.now);
    }
    await this.checkTrash();
  }

  async withoutDisk(work) {
    const { downloads, dir } = this.library.box;
    renameSync(downloads, `${dir}/unmounted`);
    mkdirSync(downloads);
    // The service's guard holds downloads back, and retention has to notice by itself.
    this.library.downloadAll = () => {};
    const allowed = await work();
    await applyRetention(this.core);
    await keepUpTrash(this.core);
    delete this.library.downloadAll;
    rmdirSync(downloads);
    renameSync(`${dir}/unmounted`, downloads);
    return allowed;
  }

  download() {
    this.library.downloadAll();
    for (const video of this.library.fetched.splice(0)) {
      const askers = [...this.known.subscriptions.values()].filter(
        (one) => this.listOf(one).includes(video) && !one.had.has(video),
      );
      expect(askers.length > 0 || this.known.wanted.has(video), `${video} is fetched once for each who asks`).toBe(
        true,
      );
      this.downloadedAt.set(video, this.core.time.now);
    }
    for (const [id, { had }] of this.known.subscriptions)
      for (const { title } of this.core.db.all(DONE_ENTRIES, id)) had.add(title);
  }

  explain(video) {
    const { subscriptions, wanted } = this.known;
    expect(this.pinned.has(video) || wanted.has(video), `${video} left although the user wants it`).toBe(false);
    const keepers = [...subscriptions.values()].filter(({ had }) => had.has(video));
    expect(keepers.length, `${video} left although no limit applies to it`).toBeGreaterThan(0);
    const dayOf = (name) => Math.floor(this.publishedAt.get(name) / DAY);
    for (const { keep, keepDays, had } of keepers) {
      const newer = this.library.videos().filter((other) => had.has(other) && dayOf(other) >= dayOf(video));
      const age = this.core.time.now - Math.min(this.publishedAt.get(video), this.downloadedAt.get(video));
      const isExpired = newer.length >= (keep ?? Infinity) || age > (keepDays ?? Infinity) * DAY;
      expect(isExpired, `${video} left although a subscription keeps it`).toBe(true);
    }
    const mayAct = keepers.every(({ waitsUntil }) => waitsUntil <= this.now);
    expect(mayAct, `${video} left while deletion had to wait`).toBe(true);
    this.explained++;
  }

  async checkTrash() {
    const offered = (await listTrash(this.core)).map(({ title }) => title);
    for (const [video, at] of this.trashed) if (this.now - at < 7 * DAY) expect(offered).toContain(video);
  }

  /** Ends a history by bringing back all that must still be there. */
  async restoreAll() {
    for (const [video, at] of this.trashed) if (this.now - at < 7 * DAY) await this.bringBack(video);
  }

  async bringBack(video) {
    const { id } = (await listTrash(this.core)).find(({ title }) => title === video);
    const { item } = await restoreItem(this.core, id);
    expect(item.files.map(({ path }) => existsSync(path))).toEqual([true, true]);
    this.trashed.delete(video);
    if (item.files[0].path === this.library.pathOf(video)) this.pinned.add(video);
  }

  listOf({ url }) {
    return this.library.lists.get(url);
  }

  someSubscription(index) {
    return pick([...this.known.subscriptions], index) ?? [];
  }

  someItem(index) {
    return this.library.itemOf(pick(this.library.videos(), index));
  }

  /** Some listings give a video's time, and for the others its day is learnt by downloading it. */
  newVideo(publishedAt, { isDated, isShort }) {
    const name = `${isShort ? 'short' : 'long'}${this.publishedAt.size}`;
    this.publishedAt.set(name, publishedAt);
    this.library.uploadDates[name] = formatDate(publishedAt);
    this.library.facts[name] = isDated ? { publishedAt } : {};
    return name;
  }

  // The steps.

  async subscribe(limits, sharedIndex) {
    const shared = sharedIndex === null ? undefined : pick(this.library.videos(), sharedIndex);
    const list = [this.newVideo(this.now, {}), ...(this.publishedAt.has(shared) ? [shared] : [])];
    const id = await this.library.follow(list, limits);
    const { url } = this.core.subscriptions.get(id);
    this.known.subscriptions.set(id, { url, ...limits, had: new Set(), waitsUntil: 0 });
  }

  async publish(index, kind) {
    const [id] = this.someSubscription(index);
    if (id) await this.library.publish(id, this.newVideo(this.now + HOUR, kind));
    return Model.ORDINARY;
  }

  async relist(index, kind) {
    const [id, subscription] = this.someSubscription(index);
    if (!id) return 0;
    const hasNews = this.listOf(subscription).length > runAtOnce(this.core.subscriptions.entries.keys(id)).size;
    this.listOf(subscription).push(this.newVideo(this.now - 9 * YEAR - this.publishedAt.size * 30 * DAY, kind));
    await checkSubscription(this.core, this.library.lookUp, id);
    // After a restore, the same check finds again what was published since the backup.
    return hasNews ? Model.ORDINARY : 0;
  }

  async edit(index, changes, saysYes) {
    const [id, subscription] = this.someSubscription(index);
    const deletions = id && (await previewDeletions(this.core, id, changes));
    if (!id || (deletions?.count && !saysYes)) return 0;
    await editSubscription(this.core, id, changes, deletions);
    Object.assign(subscription, changes);
    const hasNoLimit = !subscription.keep && !subscription.keepDays;
    if (hasNoLimit || (deletions?.setsLimit && deletions.count > 0)) subscription.waitsUntil = 0;
    return deletions?.count;
  }

  async prune(index) {
    const [id, subscription] = this.someSubscription(index);
    if (!subscription?.keep && !subscription?.keepDays) return 0;
    const { count } = await previewPrune(this.core, id);
    await pruneSubscription(this.core, id);
    subscription.waitsUntil = 0;
    return count;
  }

  unsubscribe(index) {
    const [id, subscription] = this.someSubscription(index);
    if (!id) return;
    removeSubscription(this.core, id);
    this.known.subscriptions.delete(id);
    for (const video of subscription.had) if (this.library.itemOf(video)) this.known.wanted.add(video);
  }

  pin(index, isPinned) {
    const item = this.someItem(index);
    if (!item) return 0;
    setItemPinned(this.core, item.id, isPinned);
    this.pinned[isPinned ? 'add' : 'delete'](item.title);
    return isPinned ? 0 : 1;
  }

  send(index, host) {
    const video = pick([...this.publishedAt.keys()], index);
    if (!video || this.trashed.has(video)) return;
    this.library.send(video, host);
    this.known.wanted.add(video);
  }

  async delete(index) {
    const item = this.someItem(index);
    if (!item) return 0;
    await deleteItemById(this.core, item.id);
    for (const set of [this.pinned, this.known.wanted]) set.delete(item.title);
    return 1;
  }

  async restoreItem(index) {
    const [video, at] = pick([...this.trashed], index) ?? [];
    if (video && this.now - at < 7 * DAY && !existsSync(this.library.pathOf(video))) await this.bringBack(video);
  }

  async clear() {
    await clearFinished(this.core);
  }

  async wait(hours) {
    this.core.time.now += hours * HOUR;
    return Model.ORDINARY;
  }

  /** The clock jumps a year ahead, or is put right. */
  async jump() {
    const error = this.clockError === 0 ? YEAR : 0;
    this.core.time.now += error - this.clockError;
    this.clockError = error;
    this.beginWaits();
  }

  backUp() {
    this.backups.push({
      path: this.library.backUp(`backup-${this.backups.length}.db`),
      known: structuredClone(this.known),
    });
  }

  async restoreBackup(index) {
    const backup = pick(this.backups, index);
    if (!backup) return;
    await this.library.restore(backup.path);
    this.known = structuredClone(backup.known);
    // What the user has deleted since is not wanted any more.
    for (const video of this.known.wanted) if (!existsSync(this.library.pathOf(video))) this.known.wanted.delete(video);
    this.beginWaits();
  }

  beginWaits() {
    for (const one of this.known.subscriptions.values())
      if (one.keep || one.keepDays) one.waitsUntil = this.now + 3 * DAY;
  }
}

const DONE_ENTRIES = `SELECT facts ->> 'title' AS title FROM subscription_entries WHERE subscription_id = ? AND state = 'done'`;
