import type { Site, SpatialMap } from '../report-data.js';
import { Chart } from './chart.js';
import { DataTable } from './data-table.js';
import { card, h } from './dom.js';
import { counted, percent } from './format.js';
import { mapDrawing, regionsOf, siteName } from './plots/spatial-map.js';
import type { Column } from './table.js';

const COLUMNS: readonly Column<Site>[] = [
  { label: 'Region', field: 'region', value: (site) => site.region },
  { label: 'Site', field: 'site', value: siteName },
  { label: 'Probability', field: 'probability', value: (s) => s.probability, format: percent },
  { label: 'Mean', field: 'mean', value: (site) => site.mean },
];

export function mapCard(map: SpatialMap): HTMLElement {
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
  const chart = new Chart(map.sites.length > 0 ? mapDrawing(map) : undefined);
  return card(
    map.name,
    map.note ?? 'The stronger the colour, the likelier that the site holds a real effect.',
    h('div', { class: 'map' }, chart.element, table.element),
  );
}
