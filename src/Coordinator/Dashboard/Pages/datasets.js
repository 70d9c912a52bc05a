import { action, all, get, live, segment, url } from './api.js';
import { bar, card, download, empty, facts, faint, heading, html, link, part, table } from './dom.js';
import * as format from './format.js';
import { coverageMap } from './maps.js';

/** A data set changes daily and may have thousands of batches, so it is asked for only on every so many beats. */
const beats = 5;

const percent = share => share == null ? '' : `${format.number(100 * share, 2)}%`;

const dropped = batch =>
  Object.entries(batch.summary.rows_dropped).map(([why, rows]) => `${why}: ${format.count(rows)}`).join(', ');

export function datasetsPage() {
  const [top, list] = [part(), part()];
  top(null, () => heading('Data sets'));
  live(async () => list(await all('datasets'), sets => card(null, sets.length === 0
    ? empty('No data sets yet.', 'starfit dataset add NAME FILE...')
    : table(sets, [
      ['Data set', set => link(`/datasets/${segment(set.name)}`, set.name), 'text'],
      ['Domain', set => set.domain, 'wide-only'],
      ['Coverage', set => set.covered != null && [bar(set.covered, 1), percent(set.covered)]],
      ['Batches', set => format.count(set.batch_count), 'number'],
      ['Rows', set => format.count(set.rows), 'number'],
      ['Last added', set => format.time(set.last_added_at), 'number wide-only'],
    ]))), beats);
}

export function datasetPage(name) {
  const [top, summary, map, list] = ['', 'half', 'half', ''].map(part), route = `datasets/${segment(name)}`;
  top(null, () => heading(name, html('span', { class: 'push' }, download(url(`${route}/rows`), `${name}.csv`, 'Download rows'))));
  live(async () => {
    const set = await get(route), latest = set.batches.at(-1)?.summary;
    summary([
      ['Domain', set.domain], ['Value', latest && [latest.value_name, latest.units && ` (${latest.units})`]],
      ['Rows', format.count(set.rows)], ['Batches', format.count(set.batch_count)], ['Coverage', percent(set.covered)],
      ['Last added', format.time(set.last_added_at)],
    ], pairs => card('Contents', facts(pairs), faint('As an input: ', html('code', null, format.command([`dataset:${name}`])))));
    map(set.coverage, (cells, width) =>
      cells && card('Coverage', coverageMap(cells, width), faint('Cells of 2° that hold a row.')));
    list(set.batches, batches => card('Batches', batches.length === 0 ? empty('No batches.') : table(batches.toReversed(), [
      ['File', batch => [batch.file, faint(html('code', null, format.command(batch.options)))], 'text'],
      ['Date', batch => format.time(batch.date), 'wide-only'],
      ['Rows', batch => format.count(batch.rows), 'number'],
      ['Dropped', dropped, 'text wide-only'],
      ['Values', batch => batch.summary.values.slice(0, 2).map(value => format.number(value)).join(' to '), 'wide-only'],
      ['', batch => action('Remove', 'DELETE', `${route}/batches/${batch.id}`, `Remove ${batch.file} from ${name}?`), 'number'],
    ])));
  }, beats);
}
