const STARTUP = 'startup';

/** Whether the pipeline is alive and whether it is doing its work, with the reasons if not. */
export class Health {
  private readonly waiting = new Map([[STARTUP, 'starting']]);
  private failure: string | undefined;

  /** Clears one part's reason. With no part, says that the start-up is over. */
  ready(part: string = STARTUP): void {
    this.waiting.delete(part);
  }

  /** The reason is shown to whoever may read the page, so it must hold no secret. */
  notReady(part: string, reason: string): void {
    this.waiting.set(part, reason);
  }

  /** A fault that only a restart mends. The first is kept, since it caused the rest. */
  fail(reason: string): void {
    this.failure ??= reason;
  }

  whyNotLive(): string[] {
    return this.failure === undefined ? [] : [this.failure];
  }

  whyNotReady(): string[] {
    return [...this.whyNotLive(), ...this.waiting.values()];
  }
}
