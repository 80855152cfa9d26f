import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, STATUS_CODES } from 'node:http';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { keyboardOf, parsePayload, textOf } from './payloads.js';
import { bad, Refusal } from './refusals.js';

export const TOKEN = '7000000001:AAstandInTokenForTestsOnly_0123456789';
export const BOT_NAME = 'autodl_test_bot';

const CONFLICT = 'Conflict: terminated by other getUpdates request; make sure that only one bot instance is running';

export const chatOf = (id) => ({ id, type: id < 0 ? 'supergroup' : 'private' });

/** The Bot API, as strict as the real one about offsets, lengths, edits, uploads and floods. */
export class ApiServer {
  updates = [];
  /** What the bot has in the chats now; each keeps its earlier texts in `history`. */
  messages = [];
  calls = [];
  refusals = [];
  toasts = [];
  files = new Map();
  token = TOKEN;
  /** With privacy mode on, as it is for a new bot, this is false. */
  readsAllGroupMessages = false;
  /** The kinds of update that the bot last asked for; empty for all. */
  allowedUpdates = [];
  blocked = new Set();
  closedTopics = new Set();
  /** From a group's id to that of the supergroup that it became. */
  upgraded = new Map();
  /** The kinds of file, such as `video`, that the bot has no right to send. */
  forbiddenKinds = new Set();
  /** The least time between two calls for one chat, in milliseconds; three times that in a group. */
  floodGap = 0;
  /** A folder makes it a local Bot API server. */
  localFolder = undefined;
  /** Whether a local server can read the paths that it is given. */
  seesDisk = true;
  /**
   * Sees each call first, and may wait. It may return `[code, description, parameters]` to refuse the call,
   * `{ page: 502 }` for a gateway's HTML page, or `{ hangUp: true }`. With `delivers: true` the call still takes effect.
   */
  intercept = () => undefined;
  #next = 1;
  #poll;
  /** The topic of each message, which a reply to it inherits. */
  topics = new Map();

  server = createServer((request, response) => this.serve(request, response));

  async listen(port = this.port) {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    this.root = `http://127.0.0.1:${this.port}`;
  }

  close() {
    this.server.close().closeAllConnections();
  }

  /** Updates, messages and files are numbered together, so an id also tells what came first. */
  nextId() {
    return this.#next++;
  }

  get me() {
    return { id: Number.parseInt(this.token, 10), is_bot: true, first_name: 'autodl', username: BOT_NAME };
  }

  push(update) {
    const id = this.nextId();
    const isAllowed = this.allowedUpdates.length === 0 || this.allowedUpdates.some((kind) => kind in update);
    if (!isAllowed) return;
    this.updates.push({ update_id: id, ...update });
    this.#poll?.wake();
  }

  /** One of `messages` as the API shows it. */
  wire({ id, chat, thread, text, file, rows = [] }) {
    const content = file ? { caption: file.caption, [file.kind]: { file_id: file.id } } : { text };
    return {
      message_id: id,
      date: 1,
      from: this.me,
      chat: chatOf(chat),
      message_thread_id: thread,
      is_topic_message: !!thread,
      reply_markup: rows.length > 0 ? { inline_keyboard: rows } : undefined,
      ...content,
    };
  }

  async serve(request, response) {
    const [, isFile, token, method] = /^\/(file\/)?bot([^/]*)\/(.*)$/.exec(request.url) ?? [];
    if (isFile)
      return this.files.has(method) && !this.localFolder
        ? response.end(this.files.get(method).body)
        : response.writeHead(404).end();
    const body = await buffer(request).catch(() => undefined);
    if (!body) return undefined;
    const call = { method, payload: parsePayload(body, request.headers['content-type']), at: performance.now() };
    try {
      if (token !== this.token) throw new Refusal(401, 'Unauthorized');
      const fault = await this.intercept(call);
      if (Array.isArray(fault)) throw new Refusal(...fault);
      const result = !fault || fault.delivers ? await this.#perform(call, response) : undefined;
      if (fault?.hangUp) return response.destroy();
      if (fault?.page) return sendErrorPage(response, fault.page);
      return response.end(JSON.stringify({ ok: true, result }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusals.push({ method, ...error.answer });
      return response.writeHead(error.answer.error_code).end(JSON.stringify(error.answer));
    }
  }

  methods = {
    getMe: () => ({ ...this.me, can_read_all_group_messages: this.readsAllGroupMessages }),
    deleteWebhook: () => true,
    sendChatAction: () => true,
    setMyCommands: ({ commands }) => {
      if (!commands.every(({ command, description }) => /^[a-z\d_]{1,32}$/.test(command) && description.length <= 256))
        throw bad('BOT_COMMAND_INVALID');
      this.menu = commands;
      return true;
    },
    getUpdates: async ({ offset = 0, timeout = 0, limit = 100, allowed_updates: allowed }, response) => {
      this.allowedUpdates = allowed ?? this.allowedUpdates;
      this.updates = this.updates.filter((update) => update.update_id >= offset);
      if (this.updates.length === 0 && timeout > 0) await this.#wait(timeout, response);
      return this.updates.slice(0, limit);
    },
    answerCallbackQuery: ({ text = '' }) => {
      if (text.length > 200) throw bad('MESSAGE_TOO_LONG');
      return this.toasts.push(text) > 0;
    },
    getFile: ({ file_id: id }) => {
      const file = this.files.get(id);
      if (!file) throw bad('invalid file_id');
      if (file.size > 20 * 1024 ** 2 && !this.localFolder) throw bad('file is too big');
      if (!this.localFolder) return { file_id: id, file_size: file.size, file_path: id };
      const path = join(mkdtempSync(join(this.localFolder, TOKEN)), id);
      writeFileSync(path, file.body);
      return { file_id: id, file_size: file.size, file_path: path };
    },
    sendMessage: (payload) => this.#store(payload, textOf(payload)),
    editMessageText: (payload) => {
      if (this.#toEdit(payload).file) throw bad('there is no text in the message to edit');
      return this.#edit(payload, { ...textOf(payload), ...keyboardOf(payload) });
    },
    editMessageReplyMarkup: (payload) => this.#edit(payload, keyboardOf(payload)),
    deleteMessage: (payload) => this.messages.splice(this.messages.indexOf(this.#toEdit(payload)), 1).length > 0,
    sendVideo: (payload) => this.#storeFile('video', payload),
    sendAudio: (payload) => this.#storeFile('audio', payload),
    sendDocument: (payload) => this.#storeFile('document', payload),
    sendMediaGroup: (payload) => {
      const { media } = payload;
      if (media.length < 2 || media.length > 10) throw bad('wrong number of messages in the album');
      if (media.some(({ type }) => type !== media[0].type)) throw bad("media can't be mixed with other types");
      const album = this.nextId();
      const files = media.map((one) => this.#takeFile(one.type, { ...one, [one.type]: one.media, album }, payload));
      return files.map((file) => this.#store({ ...payload, reply_markup: undefined }, { text: '', file }));
    },
  };

  #perform(call, response) {
    if (call.payload.chat_id) this.#admit(call);
    this.calls.push(call);
    if (!this.methods[call.method]) throw new Refusal(404, 'Not Found: method not found');
    return this.methods[call.method](call.payload, response);
  }

  #wait(seconds, response) {
    this.#poll?.fail(new Refusal(409, CONFLICT));
    return new Promise((wake, fail) => {
      this.#poll = { wake, fail };
      setTimeout(wake, seconds * 1000).unref();
      response.on('close', wake);
    });
  }

  #admit({ payload, at }) {
    const chat = Number(payload.chat_id);
    if (this.blocked.has(chat)) throw new Refusal(403, 'Forbidden: bot was blocked by the user');
    if (this.upgraded.has(chat))
      throw bad('group chat was upgraded to a supergroup chat', { migrate_to_chat_id: this.upgraded.get(chat) });
    const last = this.calls.findLast((call) => Number(call.payload.chat_id) === chat);
    if (last && at - last.at < this.floodGap * (chat < 0 ? 3 : 1))
      throw new Refusal(429, 'Too Many Requests: retry after 1', { retry_after: 1 });
  }

  #store(payload, content) {
    const replyTo = payload.reply_parameters?.message_id;
    const thread = Number(payload.message_thread_id) || this.topics.get(replyTo);
    if (this.closedTopics.has(thread)) throw bad('TOPIC_CLOSED');
    const message = {
      id: this.nextId(),
      chat: Number(payload.chat_id),
      thread,
      replyTo,
      silent: String(payload.disable_notification) === 'true',
      asksForReply: !!payload.reply_markup?.force_reply,
      history: [content.text],
      ...keyboardOf(payload),
      ...content,
    };
    this.topics.set(message.id, thread);
    this.messages.push(message);
    return this.wire(message);
  }

  #toEdit({ message_id: messageId, chat_id: chatId }) {
    const message = this.messages.find(({ id, chat }) => id === messageId && chat === chatId);
    if (!message) throw bad('message to edit not found');
    return message;
  }

  #edit(payload, content) {
    const message = this.#toEdit(payload);
    const isSame = Object.keys(content).every((key) => JSON.stringify(content[key]) === JSON.stringify(message[key]));
    if (isSame) throw bad('message is not modified');
    if (content.text) message.history.push(content.text);
    return this.wire(Object.assign(message, content));
  }

  #storeFile(kind, payload) {
    return this.#store(payload, { text: '', file: this.#takeFile(kind, payload, payload) });
  }

  #takeFile(kind, fields, attachments) {
    const attached = (value) => attachments[value?.replace('attach://', '')];
    const via = /^(attach|file):/.exec(fields[kind])?.[1] ?? 'id';
    const read = { attach: attached, file: (url) => this.#readLocal(url), id: (id) => this.files.get(id) }[via];
    const file = read(fields[kind]);
    if (!file || (file.kind ?? kind) !== kind) throw bad('wrong file identifier/HTTP URL specified');
    if (file.body.length === 0) throw bad('file must be non-empty');
    if (file.body.length > 50e6 && !this.localFolder) throw new Refusal(413, 'Request Entity Too Large');
    if (this.forbiddenKinds.has(kind)) throw bad(`not enough rights to send ${kind}s to the chat`);
    if ([...(fields.caption ?? '')].length > 1024) throw bad('message caption is too long');
    const thumbnail = attached(fields.thumbnail)?.body;
    if (thumbnail && (thumbnail.length >= 204_800 || thumbnail[0] !== 0xff)) throw bad('THUMBNAIL_INVALID');
    const id = `file${this.nextId()}`;
    this.files.set(id, { ...file, kind });
    return { ...fields, ...file, id, kind, via, thumbnail };
  }

  #readLocal(url) {
    if (!this.localFolder) throw bad('invalid file HTTP URL specified: Unsupported URL protocol');
    const path = fileURLToPath(url);
    if (!this.seesDisk || !existsSync(path)) throw bad("can't find real file path");
    return { body: readFileSync(path), name: basename(path) };
  }
}

function sendErrorPage(response, status) {
  const page = `<html>\r\n<head><title>${status} ${STATUS_CODES[status]}</title></head><body>nginx</body></html>`;
  response.writeHead(status, { 'content-type': 'text/html' }).end(page);
}
