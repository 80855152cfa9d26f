import { ApiServer, chatOf } from './telegram/api-server.js';
import { detectEntities } from './telegram/payloads.js';
import { transcript } from './telegram/transcript.js';

export { BOT_NAME, TOKEN } from './telegram/api-server.js';
export const ADMIN = 1001;

const userOf = (id) => ({ id, is_bot: false, first_name: 'Tester' });

/** The Bot API server, with what people do in their chats. */
export class Telegram extends ApiServer {
  /** What people have sent. */
  received = [];

  static async start() {
    const telegram = new Telegram();
    await telegram.listen(0);
    return telegram;
  }

  send(text, { from = ADMIN, chat = from, kind = 'message', ...rest } = {}) {
    const message = {
      message_id: this.nextId(),
      date: Math.floor(Date.now() / 1000),
      chat: chatOf(chat),
      from: userOf(from),
      text,
      entities: detectEntities(text),
      caption_entities: detectEntities(rest.caption),
      ...rest,
    };
    this.topics.set(message.message_id, message.is_topic_message ? message.message_thread_id : undefined);
    this.received.push(message);
    this.push({ [kind]: message });
    return message;
  }

  /** Edits a message that `send` returned. */
  edit({ message_id: id, chat, from, date }, text, options) {
    const same = { message_id: id, chat: chat.id, from: from.id, date };
    return this.send(text, { ...same, kind: 'edited_message', edit_date: date + 1, ...options });
  }

  /** Replies to a message that `send` returned, or to one of the bot's. */
  replyTo(message, text, options) {
    const quoted = 'message_id' in message ? message : this.wire(message);
    return this.send(text, { chat: quoted.chat.id, reply_to_message: quoted, ...options });
  }

  upload(name, content, { bytes, mime = 'text/plain', ...rest } = {}) {
    const id = `upload${this.nextId()}`;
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
    this.push({
      callback_query: {
        id: String(this.nextId()),
        from: userOf(from),
        chat_instance: '1',
        data: found.callback_data,
        message: this.wire(message),
      },
    });
  }

  transcript(chat = ADMIN) {
    return transcript(this, chat);
  }
}
