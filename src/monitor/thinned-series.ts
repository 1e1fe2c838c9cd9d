/** Points along a stream of any length, in bounded memory: when full, their spacing grows. */
export class ThinnedSeries<Point extends { readonly seq: number }> {
  private kept: Point[] = [];
  private newest: Point | undefined;
  private spacing = 1;

  constructor(private readonly capacity: number) {}

  add(point: Point): void {
    if (this.newest && point.seq < this.newest.seq) return;
    this.newest = point;
    const last = this.kept.at(-1);
    if (last?.seq === point.seq) this.kept[this.kept.length - 1] = point;
    else if (!last || point.seq - last.seq >= this.spacing) this.kept.push(point);
    if (this.kept.length >= this.capacity) this.thin(point.seq - this.kept[0].seq);
  }

  /** Oldest first. The first and the newest point are always among them. */
  points(): Point[] {
    const { kept, newest } = this;
    return newest && newest !== kept.at(-1) ? [...kept, newest] : [...kept];
  }

  private thin(span: number): void {
    this.spacing = (2 * span) / this.capacity;
    let next = -Infinity;
    this.kept = this.kept.filter(({ seq }) => {
      if (seq < next) return false;
      next = seq + this.spacing;
      return true;
    });
  }
}
