import { messageOf } from '../utils/errors.ts';
import { TIMED_OUT, within } from '../utils/time.ts';
import { SEND_REPORT_SECONDS, type SendAnswer, type SendRequest } from './protocol.ts';

const REMEMBERED = 1000;

/** Lets a worker send each file once, however often management asks: it repeats a request until it has the answer. */
export class SendMemory {
  private readonly answers = new Map<string, Promise<SendAnswer>>();

  constructor(private readonly send: (request: SendRequest) => Promise<SendAnswer>) {}

  async answer(request: SendRequest): Promise<SendAnswer> {
    const { id } = request;
    // Management of 1.1.0 asks once, and waits.
    if (id === undefined) return this.send(request);
    const sending = this.answers.get(id) ?? this.send(request).catch((error) => ({ problem: messageOf(error) }));
    this.answers.set(id, sending);
    const [oldest] = this.answers.keys();
    if (oldest && this.answers.size > REMEMBERED) this.answers.delete(oldest);
    const answer = await within<SendAnswer>(SEND_REPORT_SECONDS, sending);
    if (answer === TIMED_OUT) return { isSending: true };
    if (answer.isTemporary) this.answers.delete(id);
    return answer;
  }
}
