import { plot, type PlotOptions } from '@observablehq/plot';
import { card, fill, h } from './dom.js';

/** A legend entry. Its colour and shape are classes of the style sheet. */
export type Key = readonly [label: string, swatch: string];

export interface Drawing {
  readonly options: (width: number) => PlotOptions;
  /** What the plot shows, in words, for a screen reader. */
  readonly description: string;
  readonly keys?: readonly Key[];
  readonly note?: string;
}

const DEFAULTS: PlotOptions = {
  height: 220,
  marginTop: 26,
  marginRight: 14,
  marginBottom: 38,
  marginLeft: 46,
  className: 'plot',
};

/** A plot that fits its container, and can be redrawn under the pointer without losing its tip. */
export class Chart {
  private readonly frame = h('div', { class: 'frame' });
  private readonly legend = h('div', { class: 'legend' });
  readonly element = h('div', { class: 'chart' }, this.frame, this.legend);
  private drawing: Drawing | undefined;
  private width = 0;
  private pointer: PointerEventInit | undefined;

  constructor(drawing?: Drawing) {
    this.show(drawing);
    new ResizeObserver(() => {
      // Drawing changes the height, which an observer may not do within its own callback.
      if (this.frame.clientWidth !== this.width) requestAnimationFrame(() => this.draw());
    }).observe(this.frame);
    this.frame.addEventListener('pointermove', ({ clientX, clientY, pointerType }) => {
      this.pointer = { clientX, clientY, pointerType };
    });
    this.frame.addEventListener('pointerleave', () => (this.pointer = undefined));
  }

  inCard(title: string, explanation: string): HTMLElement {
    return card(title, explanation, this.element);
  }

  show(drawing: Drawing | undefined): void {
    this.drawing = drawing;
    const keys = (drawing?.keys ?? []).map(([label, swatch]) =>
      h('span', {}, h('i', { class: `swatch ${swatch}` }), label),
    );
    fill(this.legend, ...keys, drawing?.note && h('span', { class: 'note' }, drawing.note));
    this.draw();
  }

  private draw(): void {
    this.width = this.frame.clientWidth;
    if (!this.drawing) return fill(this.frame, h('p', { class: 'empty' }, 'Nothing to draw.'));
    if (this.width === 0) return;
    const svg = plot({ ...DEFAULTS, width: this.width, ...this.drawing.options(this.width) });
    // The content security policy forbids Plot's inline sheet, so ours styles the plot.
    svg.querySelector('style')?.remove();
    svg.setAttribute('aria-hidden', 'true');
    this.frame.replaceChildren(
      h('div', { role: 'img', 'aria-label': this.drawing.description }, svg),
    );
    if (this.pointer) svg.dispatchEvent(new PointerEvent('pointermove', this.pointer));
  }
}
