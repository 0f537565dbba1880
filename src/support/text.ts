/** Groups digits the same way in every locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : many}`;
}

/** Joins the first `most` items and counts the rest. */
export function listSome(items: readonly string[], most = 8): string {
  const rest = items.length - most;
  return items.slice(0, most).join(', ') + (rest > 0 ? ` and ${formatCount(rest)} more` : '');
}

export function formatValues(values: Readonly<Record<string, number | bigint | string>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');
}

/** `name`, with as many underscores after it as it takes to differ from all of `taken`. */
export function freeName(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? freeName(`${name}_`, taken) : name;
}

export function plainIdentifier(name: string): string {
  return name.replace(/\W/g, '_').replace(/^(?=\d|$)/, 'n');
}

/** `spare_inputs` or `spare-inputs` for `spareInputs`. */
export function inLowerCase(name: string, separator: string): string {
  return name.replace(/[A-Z]/g, (letter) => separator + letter.toLowerCase());
}
