/* Makes the tables under the drawing lead to cells. They are written out, so that they need no script to be read. */

import { listSome } from '../src/support/text.js';
import { type Circuit, MARK, type Subject } from './circuit.js';
import { byId, element, foldedList, link } from './dom.js';
import type { Named } from './groups.js';

type Select = (named: Named) => void;

/** Where `text` lists some of `items`, as the report does, and how many of them. */
function listedIn(
  text: string,
  items: readonly string[],
): { start: number; end: number; most: number } | undefined {
  for (let most = Math.min(items.length, text.length); most > 0; most--) {
    const listed = listSome(items, most);
    const start = text.lastIndexOf(listed);
    if (listed && start >= 0) return { start, end: start + listed.length, most };
  }
  return undefined;
}

function subjectLink(subject: Subject, select: Select): HTMLElement {
  const { text, entries = [] } = subject;
  const listed = listedIn(text, entries);
  if (!listed) return link(text, () => select(subject));
  const type = text.slice(0, listed.start).replace(/: $/, '');
  return element(
    'span',
    {},
    link(type, () => select(subject)),
    text.slice(type.length, listed.start),
    foldedList(entries, listed.most, ', ', (entry) => entry),
  );
}

/** The words stay those of the report. Those before the list lead to all the cells, and each in it to its own. */
function linkChange(description: HTMLElement, subjects: readonly Subject[], select: Select): void {
  const text = description.textContent;
  const listed = listedIn(
    text,
    subjects.map((subject) => subject.text),
  );
  const lead = text.slice(0, listed?.start).replace(/(, before | \()$/, '');
  const all = (): void => select({ text: lead, cells: [...new Set(subjects.flatMap(({ cells }) => cells))] });
  const list = listed
    ? [
        foldedList(subjects, listed.most, ', ', (subject) => subjectLink(subject, select)),
        text.slice(listed.end),
      ]
    : [];
  description.replaceChildren(link(lead, all), text.slice(lead.length, listed?.start), ...list);
}

export function linkTables(circuit: Circuit, onSelect: Select): void {
  const select: Select = (named) => {
    onSelect(named);
    byId('viewer').scrollIntoView({ block: 'nearest' });
  };
  document.querySelectorAll<HTMLElement>('#changes td:first-child').forEach((description, at) => {
    // The changes to an array of elements lie outside the one that is drawn.
    const subjects = circuit.changes.at(at)?.subjects ?? [];
    if (subjects.length > 0) linkChange(description, subjects, select);
  });
  for (const button of document.querySelectorAll<HTMLElement>('[data-type]')) {
    const type = circuit.types[Number(button.dataset.type)];
    button.onclick = () =>
      select({ text: type.name, cells: circuit.cellsWhere((cell) => circuit.type(cell) === type) });
  }
  document
    .getElementById('unlisted')
    ?.addEventListener('click', () =>
      select({ text: 'a fault escapes', cells: circuit.marked(MARK.escaped) }),
    );
}
