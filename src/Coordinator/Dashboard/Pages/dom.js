// Builds the pages' elements. Whatever is not a node goes in as text, so no name can become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === 'function') element.addEventListener(name, value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(child => child != null && child !== false));
  return element;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const link = (href, ...children) => html('a', { href }, children);
export const badge = (tone, text = tone) => html('span', { class: `badge ${tone}` }, text);
export const notice = (tone, ...children) => html('p', { class: `notice ${tone}` }, children);
export const faint = (...children) => html('p', { class: 'faint' }, children);
export const row = (...children) => html('div', { class: 'row' }, children);
export const bar = (value, max) => html('progress', { value, max: max || 1 });
export const card = (title, ...children) => html('section', { class: 'card' }, title && html('h2', null, title), children);
export const download = (href, name, text) => html('a', { class: 'button', href, download: name }, text);
export const picture = (src, alt) => link(src, html('img', { src, alt }));

/** What a list shows while it has nothing, with the command that would give it something. */
export const empty = (text, command) =>
  html('div', { class: 'empty' }, html('p', null, text), command && html('code', null, command));

export function heading(title, ...beside) {
  document.title = `${title} · Starfit`;
  return row(html('h1', null, title), beside);
}

/** Pairs of a label and a value; those with no value are left out. */
export const facts = pairs => html('dl', null, pairs.filter(([, value]) => value != null && value !== '')
  .map(([label, value]) => html('div', null, html('dt', null, label), html('dd', null, value))));

/** A column is its heading, a function from an item to its cell, and perhaps classes. On a narrow page, many stack. */
export const table = (items, columns) => html('div', { class: 'scroll' },
  html('table', { class: columns.length > 3 && 'stacks' },
  html('thead', null, html('tr', null, columns.map(([title, , kind]) => html('th', { class: kind }, title)))),
  html('tbody', null, items.map(item => html('tr', null,
    columns.map(([title, cell, kind]) => html('td', { class: kind, 'data-title': title }, cell(item))))))));

/**
 * Adds a part to the page, and returns the function that draws it. A part is drawn again only when its data or the page's width
 * have changed, so that pictures, selections and focus outlast the polling.
 */
export function part(kind = '') {
  const element = document.querySelector('main').appendChild(html('div', { class: `part ${kind}` }));
  let drawn;
  return (data, draw) => {
    const key = JSON.stringify([data, innerWidth]);
    if (key === drawn) return;
    drawn = key;
    const scrolled = element.querySelector('.scroll');
    const [left, top] = [scrolled?.scrollLeft, scrolled?.scrollTop];
    element.replaceChildren(html('div'));
    const content = draw(data, Math.max(240, element.clientWidth - 34));
    element.replaceChildren();
    fill(element, null, [content]).querySelector('.scroll')?.scrollTo(left ?? 0, top ?? 0);
  };
}
