const TARGET_ACCEPTANCE = 0.4;

/** The scale of a random-walk proposal, which learns to have 40% of its proposals accepted. */
export class StepSize {
  private lessons = 0;

  constructor(public value: number) {}

  /** A Robbins–Monro update. For warm-up only: a chain that keeps tuning is not Markov. */
  learn(accepted: boolean): void {
    const surprise = Number(accepted) - TARGET_ACCEPTANCE;
    this.value *= Math.exp(surprise / Math.sqrt(++this.lessons));
  }
}
