// One job: how far it is, who did what, and what came of it.
import { get, live, segment, url } from './api.js';
import { plot, timeline } from './charts.js';
import { badge, bar, card, download, facts, faint, heading, html, notice, part, picture, row, table } from './dom.js';
import * as format from './format.js';
import { jobActions, jobName, timeLeft, whyWaiting } from './jobs.js';
import { subdomainMap } from './maps.js';

export const reportFacts = report => [
  ['Method', report?.method], ['Refit', report?.refit], ['Kernel', report?.kernel], ['Degree', report?.degree?.toString()],
  ['Vertices', format.count(report?.vertices)], ['Smoothing', format.number(report?.smoothing)],
  ['Tension', format.number(report?.tension || null)], ['Iterations', format.count(report?.iterations)],
  ['Sub-domains solved', report?.subdomains_solved != null ? `${report.subdomains_solved} of ${report.subdomains}` : null],
  ['Residual rms', format.number(report?.residual_rms)], ['Held-out rms', format.number(report?.held_out_rms)],
];

const endings = { model: '.sfit', residuals: '-residuals.csv', outliers: '-outliers.csv' };

/** Stages that differ only in their round or iteration are one line. */
function groupStages(stages) {
  const groups = new Map();
  for (const stage of stages.filter(stage => stage.units_total > 0)) {
    const title = stage.title.replace(/, (round|iteration) \d+$/, '');
    const group = groups.get(title) ?? { title, done: 0, total: 0, seconds: 0 };
    groups.set(title, {
      title, done: group.done + stage.units_done, total: group.total + stage.units_total,
      seconds: group.seconds + format.secondsBetween(stage.started_at, stage.finished_at),
    });
  }
  return [...groups.values()];
}

function crossValidation(report, width) {
  const trials = report?.cross_validation?.filter(trial => trial.smoothing > 0 && trial.held_out_rms > 0) ?? [];
  trials.sort((a, b) => a.smoothing - b.smoothing);
  const along = taut => trials.filter(trial => trial.tension > 0 === taut).map(trial => ({
    x: trial.smoothing, y: trial.held_out_rms, chosen: trial.smoothing === report.smoothing && trial.tension === report.tension,
    alone: taut && trial.tension !== report.tension,
    note: `smoothing ${format.number(trial.smoothing)}, tension ${format.number(trial.tension ?? 0)}`,
  }));
  return trials.length > 1 && card('Cross-validation',
    plot([along(false), along(true)], { title: 'smoothing', log: true }, { title: 'held-out rms', log: true }, width),
    faint('The error at held-out rows. The ring is the choice.', along(true).length > 0 && ' Purple trials have tension too.'));
}

function convergence(report, width) {
  const isSpline = report?.method === 'spline', title = isSpline ? 'round' : 'iteration';
  const points = (report?.convergence ?? []).filter(point => point.error > 0)
    .map(point => ({ x: point.step, y: point.error, note: `${title} ${point.step}: ${format.number(point.error)}` }));
  return points.length > 0 && card('Convergence', plot([points], { title, whole: true }, { title: 'error', log: true }, width),
    faint(isSpline ? 'The distance from one global solve, as a share of the data\'s range.' : 'The relative residual.'));
}

const droppedRows = reasons => reasons && card('Dropped rows', Object.keys(reasons).length === 0
  ? faint('None.')
  : table(Object.entries(reasons), [['Reason', ([why]) => why, 'text'], ['Rows', ([, rows]) => format.count(rows), 'number']]));

function result([id, outputs, domain, name]) {
  if (!outputs) return null;
  if (outputs.length === 0) return card('Result', faint('This version of the model is no longer kept.'));
  const hasMap = outputs.includes('model') && domain === 'sphere', stem = name.replace(/^dataset:|\.\w+$/g, '');
  return card('Result', hasMap && picture(url(`jobs/${id}/map.png`), 'Map of the result'), row(
    outputs.map(output => download(url(`jobs/${id}/outputs/${segment(output)}`),
      stem + (endings[output] ?? `-${output}.f64`), `Download ${output}`)),
    hasMap && download(url(`jobs/${id}/grid.nc`), `${stem}.nc`, 'Download netCDF grid')));
}

const legend = names =>
  row([...new Set(names)].map(name => badge(name, `${names.filter(each => each === name).length} ${name}`)));

export function jobPage(id) {
  const [top, messages, summary, outcome, map, stages, lanes, trials, rounds, dropped] =
    ['', '', '', 'half', 'half', 'half tall', 'half', 'half', 'half', 'half'].map(part);
  let mesh = { key: null }, activity;

  live(async () => {
    const job = await get(`jobs/${segment(id)}`), { report } = job;
    if (!job.finished_at || activity?.asOf !== job.finished_at)
      activity = { ...await get(`jobs/${job.id}/activity`), asOf: job.finished_at };

    top([job.state, job.retry_until, jobName(job)], () =>
      heading(jobName(job), badge(job.state), html('span', { class: 'push' }, jobActions(job))));
    messages([job.error?.message, job.finished_at ? null : whyWaiting(job), report?.warnings ?? []], ([error, why, warnings]) =>
      [error && notice('bad', format.message(error)), why && notice('doubt', why),
        warnings.map(warning => notice('doubt', format.message(warning)))]);
    summary([
      ['Kind', format.kind(job.kind)], ['Created', format.time(job.created_at)],
      [job.finished_at ? 'Took' : 'So far',
        format.duration(format.secondsBetween(job.started_at, job.finished_at ?? activity.now))],
      ['Units', `${format.count(job.units_done)} of ${format.count(job.units_total)}`], ['Retries', job.retries || null],
      ['Rows read', format.count(job.kind === 'SplineRefitJob' ? report?.rows_read : activity.rows_read)],
      ['Rows used', format.count(activity.rows_used)],
      ...reportFacts(report),
    ], pairs => card(null, facts(pairs), faint('Job ', html('code', null, job.id))));
    const outputs = job.outputs && Object.keys(job.outputs).filter(name => !name.startsWith('kept:'));
    outcome([job.id, outputs, report?.domain, jobName(job)], result);
    const left = job.finished_at ? null : timeLeft(activity);
    stages([groupStages(activity.stages), left], ([groups]) => groups.length > 0 && card('Stages',
      table(groups, [
        ['Stage', group => group.title, 'text'],
        ['Units', group => [bar(group.done, group.total), `${group.done} of ${group.total}`]],
        ['Time', group => format.duration(group.seconds), 'number'],
      ]), left && faint(left)));
    lanes(activity.timeline, (spans, width) => spans.length > 0 && card('Workers', timeline(spans, width),
      row([...new Set(spans.map(span => span.outcome ?? 'running'))].map(name => badge(name)))));
    trials(report, crossValidation);
    rounds(report, convergence);
    dropped(activity.rows_dropped, droppedRows);

    if (activity.mesh_stage && mesh.key !== activity.mesh_stage + !!(mesh.cells || job.finished_at)) {
      const cells = await get(`jobs/${job.id}/subdomains`).catch(error => error.status === 404 ? null : Promise.reject(error));
      mesh = { cells, key: activity.mesh_stage + !!(cells || job.finished_at) };
    }
    map([mesh.key, activity.subdomains], ([, states], width) => mesh.cells && card('Sub-domains',
      subdomainMap(mesh.cells, states, width),
      legend(states.length ? states : Array(mesh.cells.count).fill('waiting'))));
  });
}
