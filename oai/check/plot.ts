import { counted, figure } from '../../src/lib/counts.js';
import { element, textElement } from '../../src/lib/xml/write.js';
import { listName, type ListSummary, type PageTime } from './report.js';

const POINTS = 300;
const DOTTED_POINTS = 60;

/**
 * Page time against depth. Places are in percent and only the lines are stretched, so that the
 * labels keep their size on any screen.
 */
export function pageTimePlot(lists: readonly ListSummary[]): string {
  const series = lists.map(({ pages }) => thinned(pages));
  const points = series.flat();
  const xTicks = ticks(Math.max(...points.map(itemsRead)));
  const yTicks = ticks(Math.max(...points.map((page) => page.milliseconds)));
  const share = (value: number, scale: number[]): number => (100 * value) / (scale.at(-1) ?? 1);
  const x = (depth: number): string => share(depth, xTicks).toFixed(2);
  const y = (time: number): string => (100 - share(time, yTicks)).toFixed(2);

  const grid = yTicks.map(
    (time) =>
      element('line', { class: 'grid', x2: '100%', y1: `${y(time)}%`, y2: `${y(time)}%` }) +
      textElement('text', duration(time), { class: 'y', x: -8, y: `${y(time)}%`, dy: 4 }),
  );
  const depths = xTicks.map((depth) =>
    textElement('text', compact(depth), { class: 'x', x: `${x(depth)}%`, y: '100%', dy: 20 }),
  );
  const curves = series.map((pages, index) => {
    const path = pages.map((page) => `${x(itemsRead(page))},${y(page.milliseconds)}`).join(' ');
    const frame = { viewBox: '0 0 100 100', preserveAspectRatio: 'none' };
    const dots = (pages.length > DOTTED_POINTS ? [] : pages).map((page) => {
      const place = { cx: `${x(itemsRead(page))}%`, cy: `${y(page.milliseconds)}%`, r: 3.5 };
      const label = `${figure(page.milliseconds)} ms after ${counted(page.depth, 'item')}`;
      return element('circle', place, textElement('title', label));
    });
    const line = element('svg', frame, element('polyline', { points: path }));
    return element('g', { class: `series-${index}` }, line + dots.join(''));
  });
  const label = `Time per page by depth in ${lists.map(listName).join(' and ')}`;
  const attributes = { role: 'img', 'aria-label': label, width: '100%', height: 240 };
  return element('svg', attributes, [...grid, ...depths, ...curves.reverse()].join(''));
}

const itemsRead = ({ depth, items }: PageTime): number => depth + items;

const duration = (time: number): string => (time >= 1000 ? `${time / 1000} s` : `${time} ms`);

const compact = (count: number): string => count.toLocaleString('en-US', { notation: 'compact' });

/** Keeps the slowest page of each stretch, so that no spike is lost. */
function thinned(pages: readonly PageTime[]): PageTime[] {
  const stretch = Math.ceil(pages.length / POINTS);
  return Array.from({ length: Math.ceil(pages.length / stretch) }, (_, index) =>
    pages
      .slice(index * stretch, (index + 1) * stretch)
      .reduce((slowest, page) => (page.milliseconds > slowest.milliseconds ? page : slowest)),
  );
}

/** Round whole numbers from 0 to just past `most`. */
function ticks(most: number): number[] {
  const rough = Math.max(1, most / 5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  return Array.from({ length: Math.max(1, Math.ceil(most / step)) + 1 }, (_, n) => n * step);
}
