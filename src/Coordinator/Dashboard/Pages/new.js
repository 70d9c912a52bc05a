// The form that uploads a file, or takes a data set, and starts a fit.
import { all, live, request } from './api.js';
import { faint, heading, html, notice, row } from './dom.js';
import * as format from './format.js';

/** One setting has a field here, and the others are typed as options. */
const spell = message => format.message(message.replaceAll('`value`', '“Column of the values”'));

export function newFitPage() {
  const file = html('input', { type: 'file', change: () => dataset.value = '' });
  const dataset = html('select', { change: () => file.value = '' }, html('option', { value: '' }, 'none'));
  const value = html('input', { placeholder: 'found by itself' });
  const options = html('input',
    { placeholder: '--where \'flag==0\' --resolution 1', autocapitalize: 'off', spellcheck: 'false' });
  const [start, status, complaint] = [html('button', { class: 'primary' }, 'Start fit'), faint(), notice('bad')];

  async function submit() {
    const [chosen] = file.files;
    if (!chosen && !dataset.value) throw new Error('Choose a file or a data set.');
    const query = new URLSearchParams([
      chosen ? ['file', chosen.name] : ['input', `dataset:${dataset.value}`],
      ['reading', JSON.stringify({ value: value.value.trim() || null })],
      ...format.words(options.value).map(word => ['option', word])]);
    status.textContent = chosen ? `Sending and reading ${format.bytes(chosen.size)}…` : '';
    location.assign(`/jobs/${(await request('POST', `fits?${query}`, chosen)).id}`);
  }

  const form = html('form', {
    class: 'card fields',
    async submit(event) {
      event.preventDefault();
      [start.disabled, complaint.textContent] = [true, ''];
      await submit().catch(error => complaint.textContent = spell(error.message));
      [start.disabled, status.textContent] = [false, ''];
    },
  },
  html('label', null, 'File', file), faint('A text table, netCDF, Parquet or .f64, also gzipped.'),
  html('label', null, 'Or a data set', dataset),
  html('label', null, 'Column of the values', value),
  html('label', null, 'Options', options),
  faint('As for ', html('code', null, 'starfit fit'), '. With none, the mesh and the smoothing are chosen from the data.'),
  complaint, row(start, status));

  document.querySelector('main').append(heading('New fit'), form);
  live(async () => {
    const known = new Set([...dataset.options].map(option => option.value));
    for (const { name } of await all('datasets'))
      if (!known.has(name)) dataset.append(html('option', { value: name }, name));
  }, 30);
}
