import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { backUp } from '../../src/actions/backups/backup.ts';
import { restoreBackup } from '../../src/actions/backups/restore-backup.ts';
import { applyRetention } from '../../src/actions/library/retention.ts';
import { keepUpTrash } from '../../src/actions/library/trash.ts';
import { checkSubscription, editSubscription, subscribe } from '../../src/actions/subscriptions.ts';
import { bareOutcome } from '../../src/attempt/outcome.ts';
import { enqueue } from '../../src/queue/intake/enqueue.ts';
import { applyOutcome } from '../../src/queue/outcomes/apply-outcome.ts';
import { admit } from '../../src/queue/outcomes/duplicates.ts';
import { coreIn } from './fixtures.js';

export const linkOf = (name, host = 'videos.example') => `https://${host}/${name}`;

/** Subscriptions, the queue and real files in this process, with no yt-dlp. A video's name is the end of its link. */
export class Library {
  /** Each subscription's videos, newest first. */
  lists = new Map();
  uploadDates = {};
  /** What the listings say of a video. */
  facts = {};
  /** The name of each video that was downloaded, in order. */
  fetched = [];

  constructor(box, settings, core = coreIn(box, settings)) {
    this.box = box;
    this.settings = settings;
    this.core = core;
    core.time.now = Date.parse('2025-06-01') / 1000;
  }

  lookUp = async (_, url) => {
    const entries = this.lists
      .get(url)
      .map((name) => ({ url: linkOf(name), title: name, position: {}, facts: this.facts[name] }));
    return bareOutcome({ kind: 'entries', title: 'Channel', entries, warnings: [] });
  };

  /** Follows a list with its backlog, downloads that, and returns the subscription's id. */
  async follow(names, choices) {
    const url = `https://videos.example/list/${this.lists.size}`;
    this.lists.set(url, [...names]);
    const wanted = { url, mode: {}, choices: { backlog: true, ...choices } };
    const { subscription } = await subscribe(this.core, this.lookUp, wanted);
    this.downloadAll();
    return subscription.id;
  }

  /** A later check finds this video and queues it. */
  async publish(id, name) {
    this.core.time.now += 3600;
    this.lists.get(this.core.subscriptions.get(id).url).unshift(name);
    await checkSubscription(this.core, this.lookUp, id);
  }

  /** Lets time pass on a clock that runs normally, as the service sees it. */
  async passDays(days) {
    for (let left = days; left > 0; left -= 0.5) {
      this.core.time.now += Math.min(left, 0.5) * 86_400;
      await applyRetention(this.core);
      await keepUpTrash(this.core);
    }
  }

  /** Closes the database, does something to the files, and opens it again at the same time. */
  async reopen(whileClosed) {
    const { db, time } = this.core;
    db.close();
    await whileClosed();
    this.core = coreIn(this.box, this.settings);
    this.core.time.now = time.now;
  }

  backUp(name) {
    return backUp(this.core, `${this.box.dir}/${name}`).path;
  }

  restore(backup) {
    return this.reopen(() => restoreBackup(this.core, backup, this.core.clock));
  }

  edit(id, changes) {
    editSubscription(this.core, id, changes);
  }

  /** The user sends a link. Another host's link for the same name is found to be a duplicate only after extraction. */
  send(name, host) {
    return enqueue(this.core, [{ url: linkOf(name, host) }], { mode: {}, priority: 2 });
  }

  downloadAll() {
    const { core, box } = this;
    for (const { id, url } of core.queries.page({ status: 'pending', after: 0, limit: 1000 })) {
      const name = url.split('/').at(-1);
      const [task, archiveId] = [core.tasks.claim(id, 'test'), `site ${name}`];
      const place = (ending, role) => ({ path: box.write(`downloads/${name}/${name}.${ending}`, 'x'), role, bytes: 1 });
      const folder = `${box.downloads}/${name}`;
      const madeFolders = existsSync(folder) ? [] : [folder];
      const isAdmitted = admit(core, task, archiveId);
      if (isAdmitted) this.fetched.push(name);
      const result = isAdmitted
        ? {
            ...{ kind: 'files', title: name, warnings: [], live: false, archiveId },
            ...{
              files: [place('mp4', 'media'), place('nfo', 'info')],
              details: { uploadDate: this.uploadDates[name], madeFolders },
            },
          }
        : { kind: 'duplicate', archiveId };
      applyOutcome(core, task, bareOutcome(result, core.config.WORKER_NAME));
    }
  }

  pathOf(name, ending = 'mp4') {
    return `${this.box.downloads}/${name}/${name}.${ending}`;
  }

  itemOf(name) {
    return this.core.items.search({ words: [], limit: 1000 }).find(({ title }) => title === name);
  }

  /** The names of the videos on the disk. */
  videos() {
    return this.box.files().flatMap((path) => /([^/]+)\.mp4$/.exec(path)?.[1] ?? []);
  }
}

/** A stand-in for Jellyfin, Plex or a webhook. `answer` gives a status, or a body to send as JSON. */
export async function recipientIn(box, answer = () => 204) {
  const recipient = { requests: [], answer };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const seen = { url: request.url, headers: request.headers, body: body && JSON.parse(body) };
    recipient.requests.push(seen);
    const reply = recipient.answer(seen);
    if (typeof reply === 'number') response.writeHead(reply, { location: '/elsewhere' }).end();
    else response.end(JSON.stringify(reply));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  box.own({ close: () => server.close().closeAllConnections() });
  return Object.assign(recipient, { url: `http://127.0.0.1:${server.address().port}` });
}
