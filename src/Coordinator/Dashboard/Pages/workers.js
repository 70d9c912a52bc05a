import { all, live } from './api.js';
import { badge, bar, card, empty, heading, part, table } from './dom.js';
import * as format from './format.js';

const state = worker =>
  worker.draining ? badge('draining') : worker.units_running ? badge('running', 'busy') : badge('waiting', 'idle');

export function workersPage() {
  const [top, list] = [part(), part()];
  top(null, () => heading('Workers'));
  live(async () => list(await all('workers'), workers => card(null, workers.length === 0
    ? empty('No worker has joined.', 'starfit worker --db CONNECTION --join HOST:PORT')
    : table(workers, [
      ['Worker', worker => worker.name, 'text'],
      ['State', state],
      ['Units', worker => `${worker.units_running} of ${worker.threads}`, 'wide-only'],
      ['Load', worker => [
        bar(worker.load, worker.threads), `${worker.load.toFixed(1)} of ${format.plural(worker.threads, 'core')}`]],
      ['Memory', worker => [
        bar(worker.memory_bytes, worker.memory_budget_bytes),
        `${format.bytes(worker.memory_bytes)} of ${format.bytes(worker.memory_budget_bytes)}`]],
    ]))));
}
