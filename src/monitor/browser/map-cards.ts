import type { Site, SpatialMap } from '../report-data.js';
import { Chart } from './chart.js';
import { DataTable } from './data-table.js';
import { button, card, h } from './dom.js';
import { counted, percent } from './format.js';
import { latticesOf, type Lattice } from './plots/lattice.js';
import { mapDrawing, regionsOf, siteName } from './plots/spatial-map.js';
import type { Column } from './table.js';

const THUMBNAIL_CELL = 8;
/** Reads on both the light and the dark background, since a canvas cannot follow the theme. */
const THUMBNAIL_COLOUR = '#ee7733';

const COLUMNS: readonly Column<Site>[] = [
  { label: 'Region', field: 'region', value: (site) => site.region },
  { label: 'Site', field: 'site', value: siteName },
  { label: 'Probability', field: 'probability', value: (s) => s.probability, format: percent },
  { label: 'Mean', field: 'mean', value: (site) => site.mean },
];

function mapCard(map: SpatialMap, lattice: Lattice): HTMLElement {
  const regions = regionsOf(map);
  const rows = regions.flat();
  const table = new DataTable<Site>(`Chosen sites of ${map.name}`).show({
    name: `${map.name}-sites`,
    columns: COLUMNS,
    rows,
    note:
      rows.length > 0
        ? `Sites chosen, in ${counted(regions.length, 'region')}.`
        : 'No region was chosen.',
  });
  const chart = new Chart(map.sites.length > 0 ? mapDrawing(map, lattice) : undefined);
  return card(
    map.name,
    map.note ?? 'The stronger the colour, the likelier that the site holds a real effect.',
    h('div', { class: 'map' }, chart.element, table.element),
  );
}

/** On a canvas, since hundreds of plates would be too many shapes for SVG. */
function thumbnail({ sites, plate }: SpatialMap, { across, down }: Lattice): HTMLCanvasElement {
  const canvas = h('canvas');
  if (sites.length === 0) return canvas;
  canvas.width = across.cells * THUMBNAIL_CELL;
  canvas.height = down.cells * THUMBNAIL_CELL;
  const context = canvas.getContext('2d')!;
  context.scale(THUMBNAIL_CELL, THUMBNAIL_CELL);
  context.fillStyle = THUMBNAIL_COLOUR;
  for (const { x, y, probability } of sites) {
    const row = (y - down.values[0]) / down.step;
    context.globalAlpha = probability;
    context.fillRect(
      (x - across.values[0]) / across.step,
      plate ? row : down.cells - 1 - row,
      1,
      1,
    );
  }
  return canvas;
}

/** One map in full. Where there are several, it is chosen from a gallery of them all. */
export function mapsSection(maps: readonly SpatialMap[]): HTMLElement {
  const lattices = latticesOf(maps);
  if (maps.length === 1) return mapCard(maps[0], lattices[0]);
  const chosen = h('div');
  const regionCounts = maps.map((map) => regionsOf(map).length);
  const choices = maps.map((map, index) => {
    const choice = button('', () => {
      choose(index);
      chosen.scrollIntoView({ block: 'nearest' });
    });
    const regions = h('small', {}, counted(regionCounts[index], 'region'));
    choice.className = 'choice';
    choice.append(thumbnail(map, lattices[index]), h('bdi', {}, map.name), regions);
    return choice;
  });

  function choose(index: number): void {
    choices.forEach((choice, i) => choice.setAttribute('aria-pressed', String(i === index)));
    chosen.replaceChildren(mapCard(maps[index], lattices[index]));
  }

  choose(Math.max(0, regionCounts.findIndex(Boolean)));
  const gallery = card(
    `All ${maps.length} maps`,
    'Choose one to see it in full. A pattern that repeats in many is likely an artefact.',
    h('div', { class: 'gallery' }, ...choices),
  );
  return h('div', { class: 'stack' }, gallery, chosen);
}
