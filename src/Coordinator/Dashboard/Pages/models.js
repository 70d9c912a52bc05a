import { all, get, live, segment, url } from './api.js';
import { badge, card, download, empty, facts, faint, heading, html, link, part, picture, table } from './dom.js';
import * as format from './format.js';
import { reportFacts } from './job.js';

const beats = 5;

const routeOf = model => `models/${segment(model.name)}@${model.version}`;
const file = (model, text) => download(url(`${routeOf(model)}/file`), `${model.name}-${model.version}.sfit`, text);

const columns = [
  ['Published', model => format.time(model.created_at), 'wide-only'],
  ['Rows', model => format.count(model.rows_used), 'number'],
  ['Residual', model => format.number(model.residual_rms), 'number'],
  ['Size', model => format.bytes(model.bytes), 'number wide-only'],
  ['', model => file(model, 'Download'), 'number'],
];

export function modelsPage() {
  const [top, list] = [part(), part()];
  top(null, () => heading('Models'));
  live(async () => list(await all('models'), models => card(null, models.length === 0
    ? empty(['No models yet. Each run of a ', link('/schedules', 'schedule'), ' publishes one.'])
    : table(models, [
      ['Model', model => link(`/models/${segment(model.name)}`, model.name), 'text'],
      ['Version', model => model.version, 'number'], ...columns,
    ]))), beats);
}

export function modelPage(name) {
  const [top, summary, map, difference, batches, list] = ['', '', 'half', 'half', 'half tall', 'half tall'].map(part);
  live(async () => {
    const [model, versions] = await Promise.all([get(`models/${segment(name)}`), all(`models/${segment(name)}/versions`)]);
    const { provenance, report } = model, hasMap = report.domain === 'sphere', before = model.version - 1;
    top(model.version, () => heading(model.name, badge('running', `version ${model.version}`),
      html('span', { class: 'push' }, file(model, 'Download model'))));
    summary(model.job, () => card(null, facts([
      ['Published', link(`/jobs/${model.job}`, format.time(model.created_at))], ['Starfit', provenance.product],
      ['Rows used', format.count(model.rows_used)], ...reportFacts(report),
    ]), faint(html('code', null, format.command(provenance.arguments)))));
    map(model.job, () => hasMap && card('Map', picture(url(`${routeOf(model)}/map.png`), 'Map of the model')));
    difference([model.job, versions.some(each => each.version === before)], ([, isKept]) => hasMap && card(
      'Difference from the version before',
      isKept ? picture(url(`${routeOf(model)}/difference.png`), 'Map of the difference') : empty('No earlier version is kept.')));
    batches(model.job, () => card('Made from', table(provenance.batches.toReversed(), [
      ['File', batch => batch.file, 'text'],
      ['Data set', batch => link(`/datasets/${segment(batch.dataset)}`, batch.dataset), 'text'],
      ['Rows', batch => format.count(batch.rows_used), 'number'],
    ])));
    list(versions, () => card('Versions', table(versions, [
      ['Version', each => link(`/${routeOf(each)}`, each.version)], ...columns.filter(([title]) => title !== 'Size'),
    ])));
  }, beats);
}
