// The coordinator's HTTP API, and the polling that keeps a page fresh.
import { html } from './dom.js';

const beat = 1000;
let refresh = async () => {};

export const segment = encodeURIComponent;
export const url = route => `/api/v1/${route}`;

export async function request(method, route, body) {
  const answer = await fetch(url(route), { method, body }).catch(() => {
    throw new Error('The coordinator does not answer.');
  });
  if (answer.status === 401) location.assign(`/signin?next=${segment(location.pathname)}`);
  if (answer.ok) return answer.json();
  const problem = await answer.json().catch(() => ({}));
  throw Object.assign(new Error(problem.detail ?? `HTTP status ${answer.status}.`), { status: answer.status });
}

export const get = route => request('GET', route);

/** The items of all pages of a list. */
export async function all(route, after) {
  const page = await get(`${route}?limit=500${after ? `&after=${segment(after)}` : ''}`);
  return page.next ? [...page.items, ...await all(route, page.next)] : page.items;
}

function tell(id, error) {
  Object.assign(document.getElementById(id), { hidden: !error, textContent: error?.message ?? '' });
}

/** Runs an update now, then every so many seconds while the page can be seen, and after each action. Updates never overlap. */
export async function live(update, beats = 1) {
  let latest = Promise.resolve();
  refresh = () => latest = latest.then(update).then(() => tell('outage'), error => tell('outage', error));
  for (await refresh(); ; ) {
    await new Promise(wake => setTimeout(wake, beats * beat));
    if (!document.hidden) await refresh();
  }
}

/** A button that sends a request, after asking where there is a question. */
export const action = (text, method, route, question) => html('button', {
  async click({ target }) {
    if (question && !confirm(question)) return;
    target.disabled = true;
    await request(method, route).then(() => tell('refusal'), error => tell('refusal', error));
    await refresh();
    target.disabled = false;
  },
}, text);
