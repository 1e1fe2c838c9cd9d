/** The scale of a proposal, which learns to have a given share of its proposals accepted. */
export class StepSize {
  private lessons = 0;

  constructor(
    public value: number,
    private readonly acceptance: number = 0.4,
  ) {}

  /** A Robbins–Monro update. For warm-up only: a chain that keeps tuning is not Markov. */
  learn(accepted: boolean): void {
    const surprise = Number(accepted) - this.acceptance;
    this.value *= Math.exp(surprise / Math.sqrt(++this.lessons));
  }
}
