import { TIMED_OUT, within } from '../utils/time.ts';
import type { Bus } from './bus.ts';
import {
  type Question,
  SEND_REPORT_SECONDS,
  type SendAnswer,
  type SendRequest,
  type SendState,
  sendAnswerSchema,
  type WorkerCommand,
} from './protocol.ts';
import { ANSWER_SECONDS } from './questions.ts';
import type { Roster } from './roster.ts';

/** For a worker of 1.1.0: how long it has for an upload, how long that holds up its other files, and how many may run. */
const SEND_SECONDS = 1800;
const PATIENCE_SECONDS = 20;
const MAX_UNANSWERED = 3;

interface SingleAsk {
  address: string;
  askedAt: number;
  isOpen: boolean;
  answer: Promise<SendAnswer | undefined>;
}

/** Asks workers to send files to chats. A request may be repeated: the worker sends its file once. */
export class SendRequests {
  /** By request. */
  private readonly singleAsks = new Map<string | undefined, SingleAsk>();

  constructor(private readonly bus: Bus<WorkerCommand, Question>) {}

  /** Resolves within seconds, to how the sending stands. */
  async ask(roster: Roster, worker: string, request: SendRequest): Promise<SendState> {
    const [address, entry] = [...roster].find(([, { name, connected }]) => name === worker && connected) ?? [];
    if (!address) return { state: 'away' };
    if (!entry?.remembersSends) return this.askOnce(address, request);
    const answer = await this.send(address, request, SEND_REPORT_SECONDS + ANSWER_SECONDS);
    if (!answer) return { state: 'silent' };
    return answer.isSending ? { state: 'sending' } : { ...answer, state: 'ended' };
  }

  /** A worker of 1.1.0 would send the file for each request, and answers only when it is done. */
  private async askOnce(address: string, request: SendRequest): Promise<SendState> {
    const earlier = this.singleAsks.get(request.id);
    const ask = earlier?.address === address ? earlier : this.begin(address, request);
    if (!ask) return { state: 'silent' };
    const answer = await within(SEND_REPORT_SECONDS, ask.answer);
    const seconds = (performance.now() - ask.askedAt) / 1000;
    if (answer === TIMED_OUT) return { state: seconds < PATIENCE_SECONDS ? 'sending' : 'silent' };
    this.singleAsks.delete(request.id);
    if (answer) return { ...answer, state: 'ended' };
    const wasHeard = seconds >= SEND_SECONDS;
    return wasHeard ? { state: 'ended', problem: 'its worker does not answer' } : { state: 'away' };
  }

  private begin(address: string, request: SendRequest): SingleAsk | undefined {
    const unanswered = [...this.singleAsks.values()].filter((ask) => ask.address === address && ask.isOpen);
    if (unanswered.length >= MAX_UNANSWERED) return undefined;
    const answer = this.send(address, request, SEND_SECONDS).finally(() => {
      ask.isOpen = false;
    });
    const ask: SingleAsk = { address, askedAt: performance.now(), isOpen: true, answer };
    this.singleAsks.set(request.id, ask);
    return ask;
  }

  private send(address: string, request: SendRequest, seconds: number): Promise<SendAnswer | undefined> {
    return this.bus.ask(address, { type: 'send', ...request }, sendAnswerSchema, seconds);
  }
}
