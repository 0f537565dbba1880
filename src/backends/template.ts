import Handlebars from 'handlebars/runtime.js';
import { templates } from '../generated/templates.js';

export type TemplateName = keyof typeof templates;

/** Fills in a file of templates/. Only the HTML ones escape their values. */
export function render(name: TemplateName, values: object): string {
  const partials = {
    timescale: Handlebars.template(templates['timescale.v']),
    grid: Handlebars.template(templates['grid.html']),
    equations: Handlebars.template(templates['equations.v']),
    harness: Handlebars.template(templates['chip-harness.v']),
    stop: Handlebars.template(templates['stop.v']),
  };
  return Handlebars.template(templates[name])(values, { partials });
}
