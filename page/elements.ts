/* The page of an array shows one element, which its address names. */

import type { PageData } from '../src/backends/html/page-data.js';
import { byId } from './dom.js';

export function withElementOpened(data: PageData): PageData {
  if (!data.elements) return data;
  const { opened, lines } = data.elements;
  const asked = Number(new URLSearchParams(location.search).get('element'));
  const element = asked in opened ? asked : Number(Object.keys(opened)[0]);
  byId('element-name').textContent = opened[element].name;
  document.querySelector(`#elements a[href="?element=${element}"]`)?.classList.add('opened');
  return { ...data, vectorBlocks: lines[opened[element].lines] };
}
