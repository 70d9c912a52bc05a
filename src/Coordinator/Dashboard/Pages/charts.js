// Curves and timelines as SVG, drawn at the width that they will have.
import { svg } from './dom.js';
import * as format from './format.js';

/** Round numbers within a range, about so many. */
function ticks(low, high, wanted, whole) {
  const rough = (high - low) / wanted, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0, [1, 2, 5, 10].map(digit => digit * power).find(size => size >= rough));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

function axis(values, { log, whole }, from, to, wanted) {
  const warp = log ? Math.log10 : value => value;
  let low = warp(Math.min(...values)), high = warp(Math.max(...values));
  const margin = high - low > 1e-9 * Math.abs(high) ? (high - low) / 16 : whole || log ? 1 : Math.abs(high) / 20 || 1;
  [low, high] = [low - margin, high + margin];
  const marks = log && high - low >= 2 ? ticks(low, high, wanted, true).map(power => 10 ** power)
    : log ? ticks(10 ** low, 10 ** high, wanted) : ticks(low, high, wanted, whole);
  return { marks, at: value => from + (to - from) * (warp(value) - low) / (high - low) };
}

/** Each curve is a list of points { x, y, note, chosen, alone }. An axis is { title, log, whole }. */
export function plot(curves, horizontal, vertical, width) {
  const height = 240, left = 64, bottom = height - 40, points = curves.flat();
  const x = axis(points.map(point => point.x), horizontal, left, width - 12, width / 110);
  const y = axis(points.map(point => point.y), vertical, bottom, 8, 5);
  const place = point => ({ cx: x.at(point.x), cy: y.at(point.y) });
  const pair = point => `${x.at(point.x)},${y.at(point.y)}`;
  return svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': `${vertical.title} by ${horizontal.title}` },
    y.marks.map(mark => [
      svg('line', { class: 'rule', x1: left, x2: width - 12, y1: y.at(mark), y2: y.at(mark) }),
      svg('text', { x: left - 6, y: y.at(mark) + 4, 'text-anchor': 'end' }, format.number(mark, 5))]),
    x.marks.map(mark => svg('text', { x: x.at(mark), y: bottom + 16, 'text-anchor': 'middle' }, format.number(mark, 6))),
    svg('text', { x: (left + width) / 2, y: height - 4, 'text-anchor': 'middle' }, horizontal.title),
    curves.map((curve, index) => svg('g', { class: index ? 'second' : 'running' },
      svg('polyline', { class: 'curve', points: curve.filter(point => !point.alone).map(pair).join(' ') }),
      curve.map(point => svg('circle', { class: 'mark', r: 3.5, ...place(point) }, svg('title', null, point.note))))),
    points.filter(point => point.chosen).map(point => svg('circle', { class: 'ring', r: 8, ...place(point) })));
}

/** One lane for each worker. Spans of neighbouring stages differ in shade. */
export function timeline(spans, width) {
  const workers = [...new Set(spans.map(span => span.worker))], lane = 42, bottom = workers.length * lane;
  const start = spans.reduce((first, span) => new Date(span.from) < new Date(first) ? span.from : first, spans[0].from);
  const since = moment => format.secondsBetween(start, moment), total = Math.max(0.01, ...spans.map(span => since(span.to)));
  const x = seconds => (width - 2) * seconds / total;
  const titles = [...new Set([...spans].sort((a, b) => since(a.from) - since(b.from)).map(span => span.title))];
  return svg('svg', { viewBox: `0 0 ${width} ${bottom + 20}`, role: 'img', 'aria-label': 'Timeline of each worker' },
    ticks(0, 0.93 * total, width / 90).map(mark => [
      svg('line', { class: 'rule', x1: x(mark), x2: x(mark), y1: 16, y2: bottom + 16 }),
      svg('text', { x: x(mark) + 4, y: bottom + 15 }, `${format.number(mark)} s`)]),
    workers.map((worker, index) => svg('text', { x: 0, y: index * lane + 12 }, worker)),
    spans.map(span => svg('rect', {
      class: `mark ${span.outcome ?? 'running'}`,
      opacity: span.outcome === 'done' && titles.indexOf(span.title) % 2 ? 0.55 : 1,
      x: x(since(span.from)), y: workers.indexOf(span.worker) * lane + 18, height: 18,
      width: Math.max(1.5, x(format.secondsBetween(span.from, span.to))),
    }, svg('title', null, `${span.title}: ${format.plural(span.units, 'unit')}, ${span.outcome ?? 'running'}`))));
}
