import type { Clock } from '../../utils/time.ts';

const LIMITS = [
  { guesses: 5, seconds: 60 },
  { guesses: 20, seconds: 3600 },
];
const REMEMBERED = Math.max(...LIMITS.map(({ guesses }) => guesses));

/** Counts wrong passwords from all clients together, since behind a proxy their addresses cannot be trusted. */
export class GuessLimit {
  private wrongAt: number[] = [];

  constructor(private readonly clock: Clock) {}

  /** Zero when a password may be tried now. */
  secondsToWait(): number {
    const now = this.clock();
    // A clock that has been set back must not prolong the wait.
    this.wrongAt = this.wrongAt.map((time) => Math.min(time, now));
    const waits = LIMITS.map(({ guesses, seconds }) => (this.wrongAt.at(-guesses) ?? -Infinity) + seconds - now);
    return Math.ceil(Math.max(0, ...waits));
  }

  noteWrong(): void {
    this.wrongAt = [...this.wrongAt, this.clock()].slice(-REMEMBERED);
  }
}
