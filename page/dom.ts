import { css, inkOn } from './colours.js';

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Strings go in as text, never as markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function chip(colour: number, text: string): HTMLElement {
  const made = element('span', { className: 'chip' }, text);
  Object.assign(made.style, { background: css(colour), color: css(inkOn(colour)) });
  return made;
}
