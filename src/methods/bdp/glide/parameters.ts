import { drawGamma, drawLogGamma, drawNormal, type Random } from '../../../math/random.js';
import { NULL, type ContrastCluster, type ContrastModel } from '../contrast-cluster.js';
import { LOG_VARIANCE, LOG_WEIGHT, MEAN } from './unlabelled.js';

/** An anchor is the weight times a gamma draw of this shape, and log σ² plus noise of this sd. */
const ANCHOR_SHAPE = 5;
const ANCHOR_SD = 0.3;

/**
 * One cluster's weight, on the scale of counts, and its σ² and μ, drawn given its members. The
 * anchors are noisy copies of the first two: the steps may depend on them, as they do not move.
 */
export class Parameters {
  private readonly anchorWeight: number;
  private readonly anchorLogVariance: number;
  /** Only a point's weight has more than the gamma process's prior. */
  private readonly pointMass: number;
  private readonly isNull: boolean;

  /** `at` is the cluster's block of the position, which this fills. */
  constructor(
    cluster: ContrastCluster,
    private readonly model: ContrastModel,
    private readonly at: Float64Array,
    random: Random,
  ) {
    const { point, mass } = model.kinds[cluster.kind];
    this.pointMass = point ? mass : 0;
    this.isNull = cluster.kind === NULL;
    const { mean, variance } = cluster.drawParameters(random);
    at.set([drawLogGamma(random, cluster.size + this.pointMass), Math.log(variance), ...mean]);
    this.anchorWeight = (Math.exp(at[LOG_WEIGHT]) * drawGamma(random, ANCHOR_SHAPE)) / ANCHOR_SHAPE;
    this.anchorLogVariance =
      at[LOG_VARIANCE] + (model.base.variance ? ANCHOR_SD * drawNormal(random) : 0);
  }

  /** About each coordinate's spread given the labels, for tests of `df`; 0 where it is fixed. */
  standardErrors(df: number): number[] {
    const { variance, dimension } = this.model.base;
    const tests = this.anchorWeight + 1;
    const ofMean = this.isNull ? 0 : Math.sqrt(Math.exp(this.anchorLogVariance) / tests);
    return [
      1 / Math.sqrt(this.anchorWeight + ANCHOR_SHAPE),
      variance ? 1 / Math.sqrt((tests * df) / 2 + ANCHOR_SD ** -2) : 0,
      ...new Array<number>(dimension).fill(ofMean),
    ];
  }

  /** The log density of the prior and the anchors. Writes its gradient from `gradient[first]` on. */
  logPrior(gradient: Float64Array, first: number): number {
    const { at } = this;
    const { variance, effectPrecision } = this.model.base;
    const weight = Math.exp(at[LOG_WEIGHT]);
    const power = this.pointMass - ANCHOR_SHAPE;
    const pull = (ANCHOR_SHAPE * this.anchorWeight) / weight;
    gradient[first + LOG_WEIGHT] = power - weight + pull;

    const precision = Math.exp(-at[LOG_VARIANCE]);
    let squares = variance?.squares ?? 0;
    for (let j = MEAN; j < at.length; j++) {
      squares += effectPrecision * at[j] * at[j];
      gradient[first + j] = -effectPrecision * precision * at[j];
    }
    const df = (variance?.df ?? 0) + (this.isNull ? 0 : at.length - MEAN);
    const stray = (at[LOG_VARIANCE] - this.anchorLogVariance) / ANCHOR_SD;
    gradient[first + LOG_VARIANCE] = (squares * precision - df) / 2 - stray / ANCHOR_SD;

    const ofWeight = power * at[LOG_WEIGHT] - weight - pull;
    return ofWeight - (df * at[LOG_VARIANCE] + squares * precision + stray * stray) / 2;
  }
}
