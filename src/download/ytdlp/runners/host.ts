import { connect, type Socket } from 'node:net';
import { isRunning, onLines, ProcessGroup } from '../../../utils/processes.ts';
import { RunnerUnavailable, type RunRequest } from './runner.ts';

/** A host is recycled after this many runs, or once it has needed this much memory. */
export const HOST_LIMITS = { runs: 500, bytes: 300 * 1024 ** 2 };

type Message =
  | { autodl: 'started'; pid: number }
  | { autodl: 'line' | 'unusable'; text: string }
  | { autodl: 'exit'; code: number; memory: number };

interface Running {
  request: RunRequest;
  started: boolean;
  release?: () => void;
  resolve(code: number | undefined): void;
  reject(error: Error): void;
}

/** One long-lived Python process that runs one request at a time. */
export class Host {
  /** False once it has died, been signalled, or is due for recycling. */
  reusable = true;
  readonly closed: Promise<void>;
  private readonly socket: Socket;
  private group: ProcessGroup | undefined;
  private running: Running | undefined;
  private runs = 0;

  constructor(
    path: string,
    private readonly limits: typeof HOST_LIMITS,
  ) {
    this.socket = connect(path).on('error', () => {});
    onLines(this.socket, (line) => this.read(line));
    this.closed = new Promise((resolve) => this.socket.once('close', () => resolve(this.onClose())));
  }

  run(request: RunRequest): Promise<number | undefined> {
    return new Promise((resolve, reject) => {
      const running: Running = { request, started: false, resolve, reject };
      this.running = running;
      const { args, cwd, env, account, link } = request;
      this.send({ args, cwd, env, account, link });
      void request.answer.then((answer) => this.running === running && this.send({ answer }));
      // Until the process has said who it is, hanging up is the only way to end it.
      request.kill.addEventListener('abort', () => this.running === running && !running.started && this.close());
    });
  }

  close(): void {
    this.reusable = false;
    this.socket.destroy();
  }

  private send(message: object): void {
    this.socket.write(`${JSON.stringify(message)}\n`);
  }

  private read(line: string): void {
    const { running } = this;
    if (!running || line === '') return;
    // ffmpeg and aria2c write straight to the socket.
    const message = parseMessage(line) ?? { autodl: 'line', text: line };
    if (message.autodl === 'line') running.request.onLine(message.text);
    else if (message.autodl === 'started') this.onStart(running, message.pid);
    else if (message.autodl !== 'exit') {
      this.finish()?.reject(new RunnerUnavailable(message.text));
      this.close();
    } else {
      const { kill, interrupt } = running.request;
      if (++this.runs >= this.limits.runs || message.memory > this.limits.bytes || kill.aborted || interrupt.aborted)
        this.reusable = false;
      this.finish()?.resolve(message.code);
    }
  }

  private onStart(running: Running, pid: number): void {
    this.group ??= new ProcessGroup(pid);
    running.started = true;
    const release = this.group.bindSignals(running.request.kill, running.request.interrupt);
    // A child of a killed host keeps the socket open, so its closing cannot be relied on.
    const watch = setInterval(() => !isRunning(pid) && this.close(), 500);
    running.release = () => {
      release();
      clearInterval(watch);
    };
  }

  private onClose(): void {
    this.reusable = false;
    this.group?.dispose();
    const running = this.finish();
    if (running?.started || running?.request.kill.aborted) running.resolve(undefined);
    else running?.reject(new RunnerUnavailable('the host exited before it began'));
  }

  private finish(): Running | undefined {
    const { running } = this;
    this.running = undefined;
    running?.release?.();
    return running;
  }
}

function parseMessage(line: string): Message | undefined {
  try {
    return line.startsWith('{"autodl"') ? (JSON.parse(line) as Message) : undefined;
  } catch {
    return undefined;
  }
}
