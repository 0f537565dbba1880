// The one reference simulator: a bit at a time, from the tables alone, sharing no code with the real ones.
import fc from 'fast-check';

const outlines = new WeakMap();

/** What is the same in every clock. Some tests simulate millions. */
function outlineOf(netlist) {
  if (outlines.has(netlist)) return outlines.get(netlist);
  const { types, typeOf, ports } = netlist;
  const cells = (areRegisters) =>
    [...typeOf.keys()].filter((cell) => (types[typeOf[cell]].name === 'reg') === areRegisters);
  const shown = (wanted) =>
    ports.filter((port) => port.direction === 'output' && wanted(port)).flatMap((port) => [...port.nets]);
  const outline = {
    registers: cells(true),
    logic: cells(false),
    outputs: shown(() => true),
    results: shown((port) => !port.test),
    reset: ports.find((port) => port.reset)?.nets[0],
  };
  outlines.set(netlist, outline);
  return outline;
}

/**
 * One vector, or with registers one clock. `state` has a digit for each flip-flop, and `line` one for each input bit.
 * `fault` sits in `site`, and `tables` take the place of some cells' own.
 */
export function tick(netlist, state, line, site?, fault?, tables?) {
  const { types, typeOf, pins, pinStart, outputStart } = netlist;
  const outline = outlineOf(netlist);
  const values = [0, 1, ...line];
  const wrong = (own, row) => (own === site && fault.effects.find((each) => each.row === row)?.flips) || 0;
  if (site < 0) values[-site] ^= wrong(site, values[-site]);
  const running = values[outline.reset];
  const registers = state.length > 0 ? outline.registers : [];
  const pin = (cell, name, value) => (cell === site && fault.pin === name ? fault.value : value);
  const kept = (cell) =>
    netlist.origins[netlist.originOf[cell]].isUnreset ? 1 : pin(cell, 'rst_n', running);
  const rows = [];
  registers.forEach((cell, at) => {
    rows[cell] = state[at] & kept(cell);
    values[outputStart[cell]] = pin(cell, 'q', rows[cell]) ^ (fault?.pin ? 0 : wrong(cell, rows[cell]));
  });
  for (const cell of outline.logic) {
    let row = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) row += row + values[pins[at]];
    const word = (tables?.get(cell) ?? types[typeOf[cell]].table)[row] ^ wrong(cell, row);
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      values[net] = (word >> (net - outputStart[cell])) & 1;
    rows[cell] = row;
  }
  return {
    values,
    rows,
    outputs: outline.outputs.map((net) => values[net]),
    results: outline.results.reduce((text, net) => text + values[net], ''),
    next: registers.map((cell) => pin(cell, 'd', values[pins[pinStart[cell]]]) & kept(cell)),
  };
}

export const everyVector = ({ outputStart }) =>
  Array.from({ length: 2 ** (outputStart[0] - 2) }, (_, value) =>
    Uint8Array.from({ length: outputStart[0] - 2 }, (_, bit) => (value >> bit) & 1),
  );

/** A delay fault acts only after a clock that launched it. */
export function replay(netlist, state, lines, site?, fault?) {
  let isLaunched = false;
  return lines.map((line) => {
    const acts = !fault?.launch || isLaunched;
    const { outputs, next, rows } = tick(netlist, state, line, acts ? site : undefined, fault);
    isLaunched = fault?.launch?.includes(site < 0 ? line[-site - 2] : rows[site]);
    state = next;
    return outputs;
  });
}

export const cleared = (netlist) =>
  [...netlist.typeOf].filter((type) => netlist.types[type].name === 'reg').map(() => 0);

/** Whether any sequence of operands, from reset on, gives `other` a result that `netlist` does not give. */
export function canDiffer(netlist, other, site?, fault?) {
  const operands = netlist.ports
    .filter((port) => port.direction === 'input' && !port.test && !port.reset)
    .flatMap((port) => [...port.nets]);
  const lineFor = ({ outputStart, ports }, value) =>
    Array.from({ length: outputStart[0] - 2 }, (_, bit) =>
      operands.includes(bit + 2)
        ? (value >> operands.indexOf(bit + 2)) & 1
        : Number(ports.find((port) => port.reset).nets[0] === bit + 2),
    );
  const pairs = new Map([['', [cleared(netlist), cleared(other)]]]);
  for (const [mine, theirs] of pairs.values()) {
    for (let value = 0; value < 2 ** operands.length; value++) {
      const [x, y] = [
        tick(netlist, mine, lineFor(netlist, value)),
        tick(other, theirs, lineFor(other, value), site, fault),
      ];
      if (x.results !== y.results) return true;
      pairs.set(`${x.next} ${y.next}`, [x.next, y.next]);
    }
  }
  return false;
}

/** A few random cells, joined directly or through registers. With `loops`, a register may read any of them. */
export function randomClocked(loops) {
  const tap = fc.record({ from: fc.nat(20), output: fc.nat(1), delay: fc.constantFrom(0, 0, 1, 1, 2) });
  const cell = fc.record({
    table: fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }),
    taps: fc.tuple(tap, tap),
  });
  return fc.array(cell, { minLength: 1, maxLength: 3 }).map((cells) => {
    const bits = (value) => value.toString(2).padStart(2, '0');
    const signal = ({ from, output, delay }, at) => {
      const source = from % (3 + (loops && delay > 0 ? cells.length : at));
      const name = source < 3 ? ['a', 'b', output][source] : `c${source - 3}.${'uv'[output]}`;
      return 'reg('.repeat(delay) + name + ')'.repeat(delay);
    };
    return `${cells.map(({ table }, at) => `cell t${at}(x, y) -> (u, v) table { ${table.map((word, row) => `${bits(row)} -> ${bits(word)};`).join(' ')} }`).join('\n')}
      array random() {
        input a, b;
        output p, q;
        ${cells.map(({ taps }, at) => `c${at} = t${at}(${taps.map((each) => signal(each, at))});`).join('\n')}
        p = reg(c${cells.length - 1}.u);
        q = c${cells.length - 1}.v;
      }`;
  });
}
