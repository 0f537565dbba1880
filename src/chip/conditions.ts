/*
 * One text serves every instance of a module and every turn of a loop. Where they need different things, it tells them apart
 * by the module's own parameters and genvars, so no instance has to be given a further parameter.
 */

import { identifier } from '../backends/verilog/syntax.js';
import { groupBy, maxBy } from '../support/collections.js';
import { isSameBelow } from './proof.js';
import { type Chip, type Instance, overriddenIn, type Values } from './survey/hierarchy.js';
import { Unpatchable } from './text/patches.js';

export interface Case {
  readonly values: Values;
  /** Of the genvars. */
  readonly indices: readonly number[];
  readonly text: string;
}

/** As a whole number, where a parameter has up to 32 bits. Those of 32 are taken to be integers. */
export function numberOf(value = ''): number | undefined {
  return /^[01]{1,32}$/.test(value) ? parseInt(value, 2) | 0 : undefined;
}

/** Undefined for a real number, which Yosys does not give. It puts a blank after a text that looks like digits. */
export function literalOf(value?: string): string | undefined {
  if (value?.length === 32 && numberOf(value) !== undefined) return String(numberOf(value));
  if (/^[01xz]+$/.test(value ?? '')) return `${value!.length}'b${value}`;
  return /^[ -~]*$/.test(value ?? '\n') ? JSON.stringify(value!.replace(/^([01xz]* *) $/, '$1')) : undefined;
}

function chain(
  arms: readonly (readonly [tests: readonly string[], text: string])[],
  otherwise: string,
): string {
  const grouped = (text: string): string => (text.includes('?') ? `(${text})` : text);
  return arms.map(([tests, text]) => `${tests.join(' || ')} ? ${grouped(text)} : `).join('') + otherwise;
}

/** That the parameters have these values. It is empty for a module that has none. */
export function conditionOf(values: Values, names = Object.keys(values)): string {
  const tests = names.flatMap((name) => {
    const literal = literalOf(values[name]);
    return literal ? `${identifier(name)} ${/'b.*[xz]/.test(literal) ? '===' : '=='} ${literal}` : [];
  });
  return tests.join(' && ');
}

function byGenvars(module: string, genvars: readonly string[], cases: readonly Case[]): string {
  const turns = [...groupBy(cases, ({ indices }) => indices.join()).values()];
  if (turns.some((own) => own.some(({ text }) => text !== own[0].text)))
    throw new Unpatchable(module, 'its instances differ in a way that its parameters do not show');
  const groups = [...groupBy(turns, ([{ text }]) => text)];
  const usual = maxBy(groups, ([, own]) => own.length)!;
  const testOf = ([{ indices }]: Case[]): string =>
    genvars.map((name, at) => `${name} == ${indices[at]}`).join(' && ');
  return chain(
    groups.flatMap(([text, own]) => (text === usual[0] ? [] : [[own.map(testOf), text] as const])),
    usual[0],
  );
}

/** A constant choice among the cases. With `otherwise`, any other values of the parameters get that. */
export function chosenBy(
  module: string,
  genvars: readonly string[],
  cases: readonly Case[],
  otherwise?: string,
): string {
  const variants = Array.from(groupBy(cases, ({ values }) => JSON.stringify(values)).values(), (own) => ({
    values: own[0].values,
    text: byGenvars(module, genvars, own),
  }));
  const [{ values: first, text: only }] = variants;
  const names = Object.keys(first).filter(
    (name) => otherwise !== undefined || variants.some(({ values }) => values[name] !== first[name]),
  );
  if (conditionOf(first, names) === '') return only;
  const last = otherwise ?? variants.at(-1)!.text;
  const groups = groupBy(
    variants.filter(({ text }) => text !== last),
    ({ text }) => text,
  );
  return chain(
    Array.from(groups, ([text, own]) => [own.map(({ values }) => conditionOf(values, names)), text] as const),
    last,
  );
}

/** A number for each kind from 1 up, and `otherwise` for kind 0. */
export function byKind(kind: string, numbers: readonly number[], otherwise = numbers.at(-1)!): string {
  const arms = numbers.flatMap((number, at) =>
    number === otherwise ? [] : [[[`${kind} == ${at + 1}`], String(number)] as const],
  );
  return arms.length > 0 ? `(${chain(arms, String(otherwise))})` : String(otherwise);
}

/** The head of a module that takes the place of a user's, in these instances alone. */
export interface StandIn {
  /** An instance of each variant, whose kinds count from 1. */
  readonly variants: readonly Instance[];
  /** The name of the parameter that is the kind, or 0 for any other values. */
  readonly kind: string;
  readonly ports: readonly string[];
  readonly declarations: readonly string[];
}

export function standInFor(chip: Chip, instances: readonly Instance[], kind: string): StandIn {
  const variants = Array.from(groupBy(instances, ({ variant }) => variant).values(), ([first]) => first);
  const [{ text, type, module }] = instances;
  // Yosys gives neither a real parameter's value nor any parameter's sign.
  if (
    !instances.every((own) =>
      isSameBelow(
        own,
        variants.find(({ variant }) => variant === own.variant)!,
      ),
    )
  )
    throw new Unpatchable(type, 'its instances differ in a real parameter, or in the sign of one');
  const overrides = instances.map((instance) => overriddenIn(chip, instance));
  // A default may follow from other parameters, but this one is fixed. So the conditions are on what the stand-in then sees.
  const defaults = Object.fromEntries(
    text!.parameters.map((name) => [
      name,
      (instances.find((_, at) => !overrides[at].includes(name)) ?? instances[0]).values[name],
    ]),
  );
  const cases = instances.map(({ values, variant }, at): Case => ({
    values: Object.fromEntries(
      text!.parameters.map((name) => [name, (overrides[at].includes(name) ? values : defaults)[name]]),
    ),
    indices: [],
    text: String(1 + variants.findIndex((each) => each.variant === variant)),
  }));
  const ports = Object.entries(module.ports).map(([name, { direction, signed }]) => {
    const last = byKind(
      kind,
      variants.map((each) => each.module.ports[name].bits.length - 1),
    );
    return `${direction} wire ${signed ? 'signed ' : ''}${last === '0' ? '' : `[${last}:0] `}${identifier(name)};`;
  });
  return {
    variants,
    kind,
    ports: Object.keys(module.ports).map(identifier),
    declarations: [
      ...text!.parameters.map((name) => `parameter ${identifier(name)} = ${literalOf(defaults[name]) ?? 0};`),
      `parameter ${kind} = ${chosenBy(type, [], cases, '0')};`,
      ...ports,
    ],
  };
}

/** Ends the name of the module, defined nowhere, that a stand-in asks for at any other parameters. */
export const GUARD = '_must_be_inserted_again_for_these_parameters';
