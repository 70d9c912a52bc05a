// World maps from cells: rows from the north, each from 180° west.
import { html } from './dom.js';

const [width, height] = [1440, 720];

function colour(name) {
  const probe = new OffscreenCanvas(1, 1).getContext('2d');
  probe.fillStyle = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  probe.fillRect(0, 0, 1, 1);
  return [...probe.getImageData(0, 0, 1, 1).data];
}

function drawGraticule(pen, shownWidth) {
  const size = Math.min(34, Math.max(16, 11 * width / shownWidth));
  pen.font = `${size}px system-ui, sans-serif`;
  pen.strokeStyle = pen.fillStyle = `rgb(${colour('ink').slice(0, 3)})`;
  const line = (x, y, across, down) => {
    pen.globalAlpha = 0.2;
    pen.fillRect(x, y, across, down);
    pen.globalAlpha = 0.85;
  };
  for (let lon = -120; lon < 180; lon += 60) {
    line((lon + 180) * 4, 0, 1.5, height);
    pen.fillText(`${Math.abs(lon)}°${['W', '', 'E'][Math.sign(lon) + 1]}`, (lon + 180) * 4 + 5, height - 8);
  }
  for (let lat = -60; lat < 90; lat += 30) {
    line(0, (90 - lat) * 4, width, 1.5);
    pen.fillText(`${Math.abs(lat)}°${['S', '', 'N'][Math.sign(lat) + 1]}`, 6, (90 - lat) * 4 - 6);
  }
}

/** paint gives a cell's red, green, blue and opacity. */
function worldMap(columns, rows, paint, label, shownWidth) {
  const cells = new ImageData(columns, rows), small = new OffscreenCanvas(columns, rows);
  for (let cell = 0; cell < columns * rows; cell++) cells.data.set(paint(cell), 4 * cell);
  small.getContext('2d').putImageData(cells, 0, 0);

  const canvas = html('canvas', { width, height, role: 'img', 'aria-label': label }), pen = canvas.getContext('2d');
  pen.imageSmoothingEnabled = false;
  pen.drawImage(small, 0, 0, width, height);
  drawGraticule(pen, shownWidth);
  return canvas;
}

/** One state stands for all sub-domains where the mesh was solved whole. */
export function subdomainMap({ columns, rows, owners }, states, shownWidth) {
  const tones = Object.fromEntries(['waiting', 'running', 'done', 'failed', 'card'].map(name => [name, colour(name)]));
  return worldMap(columns, rows, cell => {
    const owner = owners[cell], east = cell % columns === columns - 1 ? owner : owners[cell + 1];
    if (states.length !== 1 && (owner !== east || owner !== (owners[cell + columns] ?? owner))) return tones.card;
    const [red, green, blue] = tones[states[states.length === 1 ? 0 : owner] ?? 'waiting'];
    return [red, green, blue, 150];
  }, 'Map of the sub-domains, coloured by state', shownWidth);
}

export function coverageMap(cells, shownWidth) {
  const [full, bare] = [[...colour('running').slice(0, 3), 170], [...colour('waiting').slice(0, 3), 40]];
  return worldMap(180, 90, cell => cells[cell] === '1' ? full : bare, 'Map of the cells that hold data', shownWidth);
}
