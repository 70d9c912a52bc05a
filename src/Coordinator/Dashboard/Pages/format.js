// Numbers, times and names as people read them. Each gives '' for a value that is absent.

const unlessAbsent = format => (value, ...rest) => value == null ? '' : format(value, ...rest);

export const count = unlessAbsent(value => value.toLocaleString('en-US'));

export const number = unlessAbsent((value, digits = 4) => {
  const rounded = Number(Number(value).toPrecision(digits)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
});

export const bytes = unlessAbsent(value => {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, value)) / 10));
  return `${number(value / 1024 ** power, 3)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
});

export const duration = unlessAbsent(seconds =>
  seconds < 10 ? `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`
    : seconds < 120 ? `${Math.round(seconds)} s`
      : seconds < 7200 ? `${Math.round(seconds / 60)} min`
        : `${(seconds / 3600).toFixed(1)} h`);

/** In the browser's time zone. */
export const time = unlessAbsent(value => new Date(value).toLocaleString('sv-SE'));

export const timeWithZone = unlessAbsent(value =>
  new Date(value).toLocaleString('sv-SE', { dateStyle: 'short', timeStyle: 'long' }));

export const secondsBetween = (from, to) => from && to ? Math.max(0, (new Date(to) - new Date(from)) / 1000) : null;

export const plural = (amount, one, many = `${one}s`) => `${count(amount)} ${amount === 1 ? one : many}`;

/** "SplineFitJob" as "Spline fit". */
export const kind = unlessAbsent(name => name.replace(/Job$/, '').replace(/(?!^)[A-Z]/g, letter => ` ${letter.toLowerCase()}`));

export const command = words => words.map(word => /^[\w:=.,/+@-]+$/.test(word) ? word : `'${word}'`).join(' ');

/** The API names a setting by its key in backquotes, and people know it as an option. */
export const message = unlessAbsent(text =>
  text.replace(/(?<![^\s(])`([a-z_]+)`(?!\w)/g, (_, key) => `--${key.replaceAll('_', '-')}`));

/** Splits at blanks outside quotes, as a shell would, but expands nothing. */
export function words(text) {
  const piece = /'([^']*)'|"([^"]*)"/g;
  if (/['"]/.test(text.replace(piece, ''))) throw new Error('A quote in the options is not closed.');
  return (text.match(/(?:'[^']*'|"[^"]*"|[^\s'"])+/g) ?? []).map(word => word.replace(piece, '$1$2'));
}
