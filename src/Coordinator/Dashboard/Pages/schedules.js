import { action, all, get, live, segment } from './api.js';
import { plot } from './charts.js';
import { badge, card, empty, facts, faint, heading, html, link, notice, part, table } from './dom.js';
import * as format from './format.js';

const nextRun = schedule => schedule.paused ? badge('paused') : format.timeWithZone(schedule.next_run) || 'never';

function actions({ name, paused }) {
  const route = `schedules/${segment(name)}`;
  const change = paused ? action('Resume', 'POST', `${route}/resume`) : action('Pause', 'POST', `${route}/pause`);
  return [action('Run now', 'POST', `${route}/runs`), ' ', change];
}

function residuals(runs, width) {
  const points = runs.filter(run => run.version && run.residual_rms != null).reverse().map(run => ({
    x: run.version, y: run.residual_rms, note: `${format.time(run.finished_at)}: ${format.number(run.residual_rms)}`,
  }));
  return points.length > 0 && card('Residual rms from run to run',
    plot([points], { title: 'version', whole: true }, { title: 'residual rms' }, width));
}

export function schedulesPage() {
  const [top, list] = [part(), part()];
  top(null, () => heading('Schedules'));
  live(async () => list(await all('schedules'), schedules => card(null, schedules.length === 0
    ? empty('No schedules yet.', 'starfit schedule add ssh --cron \'0 2 * * *\' -- fit dataset:ssh')
    : table(schedules, [
      ['Schedule', each => [link(`/schedules/${segment(each.name)}`, each.name),
        faint(html('code', null, format.command(each.arguments)))], 'text'],
      ['When', each => [html('code', null, each.cron), faint(each.timezone)], 'wide-only'],
      ['Last run', each => each.last_run && [badge(each.last_run.state), faint(format.time(each.last_run.created_at))]],
      ['Residual', each => format.number(each.last_run?.residual_rms), 'number wide-only'],
      ['Next run', nextRun],
      ['', actions, 'number'],
    ]))));
}

export function schedulePage(name) {
  const [top, trouble, summary, curve, list] = ['', '', 'half', 'half', ''].map(part), route = `schedules/${segment(name)}`;
  live(async () => {
    const [schedule, { items: runs }] = await Promise.all([get(route), get(`${route}/runs?limit=400`)]);
    top(schedule.paused, () => heading(name, html('span', { class: 'push' }, actions(schedule))));
    trouble(schedule.last_run,
      run => run?.state === 'failed' && notice('bad', `The last refit failed: ${format.message(run.reason)}`));
    summary({ ...schedule, last_run: runs.find(run => run.version)?.version }, ({ last_run: version }) => card('Settings', facts([
      ['Cron', schedule.cron], ['Time zone', schedule.timezone], ['Next run', nextRun(schedule)],
      ['Window', schedule.window_days ? format.plural(schedule.window_days, 'day') : 'all batches'],
      ['Versions kept', schedule.keep], ['Model', version && link(`/models/${segment(name)}`, `version ${version}`)],
    ]), faint(html('code', null, format.command(schedule.arguments)))));
    curve(runs, residuals);
    list(runs, () => card('Runs', runs.length === 0 ? empty('It has not run yet.') : table(runs, [
      ['Asked', run => run.job ? link(`/jobs/${run.job}`, format.time(run.created_at)) : format.time(run.created_at)],
      ['By', run => run.trigger, 'wide-only'],
      ['State', run => badge(run.state)],
      ['Outcome', run => run.version ? `Version ${run.version}` : format.message(run.reason), 'text'],
      ['Rows read', run => format.count(run.rows_read), 'number wide-only'],
      ['Rows used', run => format.count(run.rows_used), 'number wide-only'],
      ['Residual', run => format.number(run.residual_rms), 'number wide-only'],
    ])));
  });
}
