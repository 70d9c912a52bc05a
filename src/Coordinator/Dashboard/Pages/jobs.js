// The list of jobs, under a line that says whether all is well.
import { action, all, get, live, segment } from './api.js';
import { badge, bar, card, empty, faint, heading, html, link, notice, part, row, table } from './dom.js';
import * as format from './format.js';

const states = ['queued', 'running', 'succeeded', 'failed', 'cancelled'];

/** Time left is asked for only this many running jobs of a page. */
const mostFollowed = 6;

export const jobName = job => job.inputs ?? (format.kind(job.kind) || 'Upload');

export function whyWaiting(job) {
  switch (job.waiting_for) {
    case null: return job.state === 'queued' ? 'Waiting for its turn.' : null;
    case 'inputs': return 'Waiting for its inputs to arrive.';
    case 'workers': return 'Waiting: the cluster has no worker.';
    case 'memory': return `Waiting for a worker with ${format.bytes(job.memory_bytes)} of memory.`;
    default: return `Waiting for ${job.waiting_for}.`;
  }
}

/** A plan adds stages as it goes, so only the stage in hand can be foreseen. */
export function timeLeft(activity) {
  const stage = activity?.stages.at(-1);
  if (!stage?.units_done || stage.units_done === stage.units_total) return null;
  const pace = format.secondsBetween(stage.started_at, activity.now) / stage.units_done;
  return `about ${format.duration(pace * (stage.units_total - stage.units_done))} left in this stage`;
}

export const jobActions = job =>
  !job.finished_at ? action('Cancel', 'POST', `jobs/${job.id}/cancel`)
    : job.retry_until && action('Retry', 'POST', `jobs/${job.id}/retry`);

function progress(job) {
  if (job.error) return format.message(job.error.message);
  if (job.finished_at) return format.plural(job.units_done, 'unit');
  const { title, units_done: done, units_total: total } = job.stage ?? {};
  if (whyWaiting(job) || !title) return whyWaiting(job) ?? 'Starting.';
  return [bar(done, total), `${title}, ${done} of ${total}`, job.left && faint(job.left)];
}

function health([workers, failing]) {
  const troubles = [
    workers === 0 && notice('bad', 'There is no worker, so jobs wait. Run ', html('code', null, 'starfit worker'), '.'),
    ...failing.map(([name, reason]) =>
      notice('bad', 'The last refit of ', link(`/schedules/${segment(name)}`, name), ` failed: ${format.message(reason)}`)),
  ].filter(Boolean);
  if (troubles.length) return troubles;
  return notice('good', `All is well: ${format.plural(workers, 'worker')}, and no refit is failing.`);
}

export function jobsPage() {
  const query = new URLSearchParams(location.search), state = query.get('state');
  const filter = (name, text) =>
    html('a', { class: 'button', href: name ? `/?state=${name}` : '/', 'aria-current': name === state && 'true' }, text);
  const none = state ? `No job is ${state}.` : ['No jobs yet. Start a ', link('/new', 'new fit'), '.'];
  const older = after => `/?${new URLSearchParams({ ...state && { state }, after })}`;
  const [top, status, list] = [part(), part(), part()];
  top(null, () => heading('Jobs',
    html('div', { class: 'row push' }, filter(null, 'all'), states.map(name => filter(name, name)))));

  live(async () => {
    const [page, workers, schedules] = await Promise.all([get(`jobs?${query}`), all('workers'), all('schedules')]);
    await Promise.all(page.items.filter(job => job.state === 'running' && !job.waiting_for).slice(0, mostFollowed)
      .map(async job => job.left = timeLeft(await get(`jobs/${job.id}/activity`))));

    const failing = schedules.filter(schedule => schedule.last_run?.state === 'failed');
    status([workers.length, failing.map(schedule => [schedule.name, schedule.last_run.reason])], health);
    list(page, ({ items, next }) => card(null,
      items.length === 0 ? empty(none) : table(items, [
        ['Job', job => [link(`/jobs/${job.id}`, jobName(job)), job.inputs && faint(format.kind(job.kind))], 'text'],
        ['State', job => badge(job.state)],
        ['Progress', progress, 'text'],
        ['Created', job => format.time(job.created_at), 'wide-only'],
        ['Took', job => format.duration(format.secondsBetween(job.started_at, job.finished_at)), 'number wide-only'],
        ['', jobActions, 'number'],
      ]),
      next && row(html('a', { class: 'button', href: older(next) }, 'Older jobs'))));
  });
}
