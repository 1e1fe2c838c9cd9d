/** What a posterior says of one test's effect μ: all that any of the losses needs. */
export interface Belief {
  /** The probability that the test is not null. */
  readonly probability: number;
  /** E(μ), the shrunken effect. Where the effect has no sign, E|μ|. */
  readonly effect: number;
  readonly effectSd: number;
  /** E|μ|. */
  readonly effectSize: number;
}

/** Weighted moments of an effect. Unlike beliefs they can be added and averaged. */
export class EffectMoments {
  private total = 0;
  private nonNull = 0;
  private sum = 0;
  private sizes = 0;
  private squares = 0;

  add(weight: number, effect: number, isNull: boolean): void {
    this.total += weight;
    if (!isNull) this.nonNull += weight;
    this.sum += weight * effect;
    this.sizes += weight * Math.abs(effect);
    this.squares += weight * effect * effect;
  }

  /** Adds another distribution, scaled to the given total weight. */
  mix(weight: number, other: EffectMoments): void {
    const scale = weight / other.total;
    this.total += weight;
    this.nonNull += scale * other.nonNull;
    this.sum += scale * other.sum;
    this.sizes += scale * other.sizes;
    this.squares += scale * other.squares;
  }

  belief(signed: boolean): Belief {
    const effect = (signed ? this.sum : this.sizes) / this.total;
    return {
      probability: Math.min(1, this.nonNull / this.total),
      effect,
      effectSd: Math.sqrt(Math.max(0, this.squares / this.total - effect * effect)),
      effectSize: this.sizes / this.total,
    };
  }
}
