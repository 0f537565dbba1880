/*
 * Moves a design off the faults of its fabric, by the steps of Lakamraju and Tessier. Each step costs more than the one before,
 * and keeps what that one gained.
 */

import { maxBy, range, sortedSet, sum } from '../../support/collections.js';
import { arrangementsOf } from '../../support/subsets.js';
import { type FabricFault, nodesOfFault } from '../faults/lines.js';
import { type Fabric, tileOfSlot } from '../model/fabric.js';
import { configurationOf } from './bitstream.js';
import { type Layout, nodeOfSlot, type Route } from './design.js';
import { blockedBy, harmfulIn } from './harm.js';
import { rippedUp, routeSignals } from './route.js';

const REPAIR_STEPS = [
  'nothing',
  'lut-inputs',
  'elements',
  'cluster-pins',
  'reroute',
  'route-afresh',
] as const;
export type RepairStep = (typeof REPAIR_STEPS)[number];

/** The contents of two elements change places. Within a cluster, each output pin follows its LUT. */
function withElementsSwapped(layout: Layout, x: number, y: number): Layout {
  const { fabric, slots, routes } = layout;
  const swapped = (own: number, first: number, second: number): number =>
    own === first ? second : own === second ? first : own;
  const [first, second] = [x, y].map((slot) => nodeOfSlot(fabric, slot));
  const isLocal = tileOfSlot(fabric, x) === tileOfSlot(fabric, y);
  return {
    ...layout,
    slots: slots.map((slot) => swapped(slot, x, y)),
    routes: isLocal
      ? routes.map(
          (route) => new Map(Array.from(route, ([node, before]) => [node, swapped(before, first, second)])),
        )
      : routes,
  };
}

/** Without the branches that lead to no cluster and no pad. */
function pruned(route: Route, { fabric, padsOut }: Layout): Route {
  const needed = new Set(
    [...route.keys()].filter(
      (node) =>
        padsOut.includes(node) ||
        (node < fabric.firstPad && fabric.tile.nodes[node % fabric.tile.size].kind === 'input'),
    ),
  );
  for (const node of needed) if (route.has(route.get(node)!)) needed.add(route.get(node)!);
  return new Map([...route].filter(([node]) => needed.has(node)));
}

class Repair {
  private readonly fabric: Fabric;

  constructor(
    public layout: Layout,
    private readonly faults: readonly FabricFault[],
  ) {
    this.fabric = layout.fabric;
  }

  /** A layout that cannot be configured is harmed by all. */
  harmful(layout = this.layout): readonly FabricFault[] {
    const configuration = configurationOf(layout);
    return configuration ? harmfulIn(this.fabric, configuration, this.faults) : this.faults;
  }

  swapLutInputs(): void {
    this.improve((fault) => this.slotsOf(fault).flatMap((slot) => this.rearranged(this.layout, slot)));
  }

  swapElements(): void {
    const { elements } = this.fabric.tile;
    this.improve((fault) =>
      this.slotsOf(fault).flatMap((slot) =>
        range(elements)
          .map((element) => fault.tile * elements + element)
          .sort((x, y) => Number(this.layout.slots.includes(x)) - Number(this.layout.slots.includes(y)))
          .flatMap((other) => {
            const moved = withElementsSwapped(this.layout, slot, other);
            return other === slot ? [] : [moved, ...this.rearranged(moved, slot)];
          }),
      ),
    );
  }

  swapClusterPins(): void {
    const { fabric } = this;
    this.improve((fault) =>
      nodesOfFault(fault)
        .filter((own) => ['input', 'output'].includes(fabric.tile.nodes[own]?.kind))
        .flatMap((own) => this.onOtherPins(fault.tile, own)),
    );
  }

  /** A LUT that no element of its cluster can serve moves to the nearest free one elsewhere. */
  evict(): void {
    const { fabric, faults } = this;
    const suspect = new Set(faults.flatMap((fault) => this.elementsOf(fault)));
    const isInside = (fault: FabricFault): boolean =>
      fault.kind === 'bridge'
        ? !fault.value || nodesOfFault(fault).every((own) => fabric.tile.nodes[own].element >= 0)
        : nodesOfFault(fault).every((own) => fabric.tile.nodes[own]?.element >= 0);
    for (const slot of new Set(
      this.harmful()
        .filter(isInside)
        .flatMap((fault) => this.slotsOf(fault)),
    )) {
      const [row, column] = fabric.placeOf(tileOfSlot(fabric, slot));
      const { slots, routes, design } = this.layout;
      const { inputs } = design.luts[slots.indexOf(slot)];
      const hasRoom = (at: number): boolean =>
        routes.filter(
          (route, signal) =>
            inputs.includes(signal) ||
            range(fabric.tile.inputs).some((pin) => route.has(fabric.node(at, fabric.tile.input(pin)))),
        ).length <= fabric.tile.inputs;
      const free = range(fabric.tiles * fabric.tile.elements).filter(
        (each) => !slots.includes(each) && !suspect.has(each) && hasRoom(tileOfSlot(fabric, each)),
      );
      const nearest = maxBy(
        free,
        (each) =>
          -sum(
            fabric
              .placeOf(tileOfSlot(fabric, each))
              .map((own, axis) => Math.abs(own - (axis ? column : row))),
          ),
      );
      if (nearest !== undefined) this.layout = withElementsSwapped(this.layout, slot, nearest);
    }
  }

  /** New routes may bring signals on other pins, so the swaps within a cluster follow again. */
  route(start: Layout): void {
    const routed = routeSignals(start, blockedBy(start, this.faults));
    if (!routed) return;
    this.layout = routed;
    this.swapLutInputs();
    this.swapElements();
  }

  /** For each harmful fault, takes the first candidate that fewer faults harm. */
  private improve(candidatesFor: (fault: FabricFault) => Layout[]): void {
    for (const fault of this.harmful()) {
      const before = this.harmful();
      if (before.includes(fault))
        this.layout =
          candidatesFor(fault).find((each) => this.harmful(each).length < before.length) ?? this.layout;
    }
  }

  private elementsOf(fault: FabricFault): number[] {
    const { nodes, elements } = this.fabric.tile;
    return sortedSet(
      nodesOfFault(fault).flatMap((own) =>
        nodes[own]?.element >= 0 ? fault.tile * elements + nodes[own].element : [],
      ),
    );
  }

  /** The elements in use that a fault involves. */
  private slotsOf(fault: FabricFault): number[] {
    return this.elementsOf(fault).filter((slot) => this.layout.slots.includes(slot));
  }

  private rearranged(layout: Layout, slot: number): Layout[] {
    const lut = layout.slots.indexOf(slot);
    if (lut < 0) return [];
    return arrangementsOf(range(this.fabric.tile.lutInputs), layout.pins[lut].length).map((pins) => ({
      ...layout,
      pins: layout.pins.with(lut, pins),
    }));
  }

  /** The signal on one pin of a cluster, on each free one that reaches the same segments. */
  private onOtherPins(at: number, own: number): Layout[] {
    const { fabric, layout } = this;
    const { nodes } = fabric.tile;
    const node = fabric.node(at, own);
    const signal = layout.routes.findIndex((route) => route.has(node));
    const route = layout.routes[signal];
    const free = range(signal < 0 ? 0 : nodes.length).filter(
      (other) =>
        nodes[other].kind === nodes[own].kind &&
        !layout.routes.some((each) => each.has(fabric.node(at, other))),
    );
    // The same pin may do, from another segment.
    return [...(signal < 0 ? [] : [own]), ...free].flatMap((other) => {
      const sources = nodes[other].sources
        .map((source) => fabric.node(at, source))
        .filter((source) => route.has(source) || source === route.get(node));
      return sources.map((source) => {
        const pin = fabric.node(at, other);
        const moved = new Map(
          Array.from(route, ([each, before]) =>
            each === node ? [pin, source] : [each, before === node ? pin : before],
          ),
        );
        return { ...layout, routes: layout.routes.with(signal, pruned(moved, layout)) };
      });
    });
  }
}

/** A layout that none of the faults harms, and the step that gave it; or else the faults that stay in the way. */
export function repairLayout(
  layout: Layout,
  faults: readonly FabricFault[],
): { layout: Layout; step: RepairStep } | readonly FabricFault[] {
  const repair = new Repair(layout, faults);
  const steps: Record<RepairStep, () => void> = {
    nothing() {},
    'lut-inputs': () => repair.swapLutInputs(),
    elements: () => repair.swapElements(),
    'cluster-pins': () => repair.swapClusterPins(),
    reroute() {
      repair.evict();
      repair.route(repair.layout);
    },
    'route-afresh': () => repair.route(rippedUp(repair.layout)),
  };
  for (const step of REPAIR_STEPS) {
    steps[step]();
    if (repair.harmful().length === 0) return { layout: repair.layout, step };
  }
  return repair.harmful();
}
