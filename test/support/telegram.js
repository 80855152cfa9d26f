import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const TOKEN = '7000000001:AAstandInTokenForTestsOnly_0123456789';
export const ADMIN = 1001;

class Refusal extends Error {
  constructor(code, description, parameters) {
    super(description);
    this.answer = { ok: false, error_code: code, description, parameters };
  }
}

const bad = (description) => new Refusal(400, `Bad Request: ${description}`);

/** The Bot API, as strict as the real one about offsets, lengths, edits, uploads and floods. */
export class Telegram {
  updates = [];
  /** What the bot has in the chats now; each keeps its earlier texts in `history`. */
  messages = [];
  calls = [];
  refusals = [];
  toasts = [];
  files = new Map();
  blocked = new Set();
  token = TOKEN;
  /** The least time between two calls for one chat, in milliseconds; three times that in a group. */
  floodGap = 0;
  /** A folder makes it a local Bot API server. */
  localFolder = undefined;
  /** Sees each call first; may wait, and may return `[code, description, parameters]` to refuse it. */
  intercept = () => undefined;
  #next = 1;
  #poll;

  static async start() {
    const telegram = new Telegram();
    telegram.server = createServer((request, response) => telegram.serve(request, response));
    await telegram.listen(0);
    return telegram;
  }

  async listen(port = this.port) {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    this.port = this.server.address().port;
    this.root = `http://127.0.0.1:${this.port}`;
  }

  close() {
    this.server.close().closeAllConnections();
  }

  push(update) {
    this.updates.push({ update_id: this.#next++, ...update });
    this.#poll?.wake();
  }

  send(text, { from = ADMIN, chat = from, kind = 'message', ...rest } = {}) {
    const command = /^\/[\w@]+/.exec(text ?? '')?.[0];
    const message = {
      message_id: this.#next++,
      date: Math.floor(Date.now() / 1000),
      chat: { id: chat, type: chat < 0 ? 'supergroup' : 'private' },
      from: { id: from, is_bot: false, first_name: 'Tester' },
      text,
      entities: command ? [{ type: 'bot_command', offset: 0, length: command.length }] : undefined,
      ...rest,
    };
    this.push({ [kind]: message });
    return message;
  }

  upload(name, content, { bytes, mime = 'text/plain', ...rest } = {}) {
    const id = `upload${this.#next++}`;
    const body = Buffer.from(content);
    this.files.set(id, { body, size: bytes ?? body.length });
    return this.send(undefined, {
      document: { file_id: id, file_unique_id: id, file_name: name, mime_type: mime, file_size: bytes ?? body.length },
      ...rest,
    });
  }

  press(message, label, from = ADMIN) {
    const found = message.buttons.find(({ text }) => (label instanceof RegExp ? label.test(text) : text === label));
    if (!found)
      throw new Error(`No button ${label} among ${message.buttons.map(({ text }) => text)} under: ${message.text}`);
    const user = { id: from, is_bot: false, first_name: 'Tester' };
    this.push({
      callback_query: {
        id: String(this.#next++),
        from: user,
        chat_instance: '1',
        data: found.callback_data,
        message: this.#wire(message),
      },
    });
  }

  async serve(request, response) {
    const [, isFile, token, method] = /^\/(file\/)?bot([^/]*)\/(.*)$/.exec(request.url) ?? [];
    if (isFile)
      return this.files.has(method) && !this.localFolder
        ? response.end(this.files.get(method).body)
        : response.writeHead(404).end();
    const body = await buffer(request).catch(() => undefined);
    if (!body) return undefined;
    const boundary = /boundary=(.*)/.exec(request.headers['content-type'] ?? '')?.[1];
    const payload = boundary ? parseMultipart(body, boundary) : JSON.parse(body.toString() || '{}');
    const call = { method, payload, at: performance.now() };
    try {
      if (token !== this.token) throw new Refusal(401, 'Unauthorized');
      const refusal = await this.intercept(call);
      if (refusal) throw new Refusal(...refusal);
      if (payload.chat_id) this.#admit(call);
      this.calls.push(call);
      if (!this.methods[method]) throw new Refusal(404, 'Not Found: method not found');
      return response.end(JSON.stringify({ ok: true, result: await this.methods[method](payload, response) }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusals.push({ method, ...error.answer });
      return response.writeHead(error.answer.error_code).end(JSON.stringify(error.answer));
    }
  }

  methods = {
    getMe: () => ({ id: 7000000001, is_bot: true, first_name: 'autodl', username: 'autodl_test_bot' }),
    deleteWebhook: () => true,
    setMyCommands: ({ commands }) => {
      if (!commands.every(({ command, description }) => /^[a-z\d_]{1,32}$/.test(command) && description.length <= 256))
        throw bad('BOT_COMMAND_INVALID');
      this.menu = commands;
      return true;
    },
    getUpdates: async ({ offset = 0, timeout = 0, limit = 100 }, response) => {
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
    sendMessage: (payload) => this.#wire(this.#store(payload, contentOf(payload))),
    editMessageText: (payload) => {
      const message = this.messages.find(({ id, chat }) => id === payload.message_id && chat === payload.chat_id);
      if (!message) throw bad('message to edit not found');
      const content = contentOf(payload);
      if (
        JSON.stringify(content) ===
        JSON.stringify({ text: message.text, entities: message.entities, buttons: message.buttons })
      )
        throw bad('message is not modified');
      message.history.push(content.text);
      return this.#wire(Object.assign(message, content));
    },
    sendVideo: (payload) => this.#storeFile('video', payload),
    sendAudio: (payload) => this.#storeFile('audio', payload),
    sendDocument: (payload) => this.#storeFile('document', payload),
  };

  #wait(seconds, response) {
    this.#poll?.fail(
      new Refusal(
        409,
        'Conflict: terminated by other getUpdates request; make sure that only one bot instance is running',
      ),
    );
    return new Promise((wake, fail) => {
      this.#poll = { wake, fail };
      setTimeout(wake, seconds * 1000).unref();
      response.on('close', wake);
    });
  }

  #admit({ payload, at }) {
    const chat = Number(payload.chat_id);
    if (this.blocked.has(chat)) throw new Refusal(403, 'Forbidden: bot was blocked by the user');
    const last = this.calls.findLast((call) => Number(call.payload.chat_id) === chat);
    if (last && at - last.at < this.floodGap * (chat < 0 ? 3 : 1))
      throw new Refusal(429, 'Too Many Requests: retry after 1', { retry_after: 1 });
  }

  #store(payload, content) {
    const replyTo = (
      typeof payload.reply_parameters === 'string' ? JSON.parse(payload.reply_parameters) : payload.reply_parameters
    )?.message_id;
    const message = {
      id: this.#next++,
      chat: Number(payload.chat_id),
      thread: Number(payload.message_thread_id) || undefined,
      replyTo,
      buttons: [],
      history: [content.text],
      ...content,
    };
    this.messages.push(message);
    return message;
  }

  #storeFile(kind, payload) {
    const resolve = (value) => payload[value?.replace('attach://', '')];
    const given = payload[kind];
    let file = given.startsWith('attach://') ? resolve(given) : this.files.get(given);
    if (given.startsWith('file://')) {
      if (!this.localFolder || !existsSync(fileURLToPath(given))) throw bad('wrong HTTP URL specified');
      file = { body: readFileSync(fileURLToPath(given)), name: basename(fileURLToPath(given)) };
    }
    if (!file || (file.kind ?? kind) !== kind) throw bad('wrong file identifier/HTTP URL specified');
    if (file.body.length === 0) throw bad('file must be non-empty');
    if (file.body.length > 50e6 && !this.localFolder) throw new Refusal(413, 'Request Entity Too Large');
    if ([...(payload.caption ?? '')].length > 1024) throw bad('message caption is too long');
    const thumbnail = resolve(payload.thumbnail)?.body;
    if (thumbnail && (thumbnail.length >= 204_800 || thumbnail[0] !== 0xff)) throw bad('THUMBNAIL_INVALID');
    const id = `file${this.#next++}`;
    this.files.set(id, { ...file, kind });
    const via = /^(attach|file):/.exec(given)?.[1] ?? 'id';
    return {
      ...this.#wire(this.#store(payload, { text: '', file: { ...payload, ...file, kind, via, thumbnail } })),
      [kind]: { file_id: id },
    };
  }

  #wire({ id, chat, thread, text }) {
    return {
      message_id: id,
      date: 1,
      chat: { id: chat, type: chat < 0 ? 'supergroup' : 'private' },
      text,
      message_thread_id: thread,
      is_topic_message: !!thread,
    };
  }
}

function contentOf({ text, entities = [], reply_markup: markup, parse_mode: parseMode }) {
  if (!text?.trim()) throw bad('message text is empty');
  if ([...text].length > 4096) throw bad('message is too long');
  if (!text.isWellFormed()) throw bad('text must be encoded in UTF-8');
  if (parseMode || entities.some(({ offset, length }) => offset + length > text.length))
    throw bad("can't parse entities");
  const buttons = markup?.inline_keyboard.flat() ?? [];
  if (buttons.some(({ callback_data: data }) => Buffer.byteLength(data) > 64)) throw bad('BUTTON_DATA_INVALID');
  if (buttons.length > 100 || markup?.inline_keyboard.some((row) => row.length > 8))
    throw bad('reply markup is too long');
  return { text, entities, buttons };
}

function parseMultipart(body, boundary) {
  const fields = {};
  for (let at = body.indexOf(`--${boundary}`), end; ; at = end + 2) {
    end = body.indexOf(`\r\n--${boundary}`, at);
    if (end < 0) return fields;
    const split = body.indexOf('\r\n\r\n', at);
    const head = body.toString('utf8', at, split);
    const content = body.subarray(split + 4, end);
    const fileName = /filename=([^;\r]*)/.exec(head)?.[1];
    fields[/name="([^"]*)"/.exec(head)[1]] =
      fileName === undefined ? content.toString() : { body: content, name: decodeURIComponent(fileName) };
  }
}
