// Without a limit, endless retries with a pause between them would never count as a stall.
const MAX_EXCUSED_SECONDS = 3600;

/** Measures how long a run has shown no activity, leaving out the waits that yt-dlp announced. */
export class StallTimer {
  private activeAt: number;
  private waits = { total: 0, longest: 0, endAt: 0 };

  constructor(private readonly now: () => number = Date.now) {
    this.activeAt = now();
  }

  noteActivity(): void {
    // Activity is seen up to a second late, so it may be older than a wait that is still going on.
    const remaining = Math.max(this.waits.endAt - this.now(), 0) / 1000;
    this.activeAt = this.now();
    this.waits = { total: remaining, longest: remaining, endAt: this.waits.endAt };
  }

  noteWait(seconds: number): void {
    const { total, longest } = this.waits;
    this.waits = { total: total + seconds, longest: Math.max(longest, seconds), endAt: this.now() + seconds * 1000 };
  }

  idleSeconds(): number {
    const { total, longest } = this.waits;
    return (this.now() - this.activeAt) / 1000 - Math.min(total, Math.max(longest, MAX_EXCUSED_SECONDS));
  }
}
