import { fail } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import { formatValues } from '../../support/text.js';
import type { Declaration, Name } from './ast.js';
import type { Frame } from './frame.js';

/** `slot` is a position in the frame's values, signals or families. */
export type Binding = { readonly name: Name; readonly slot: number } & (
  | { readonly kind: 'integer' }
  | { readonly kind: 'signal'; readonly declaration: Declaration }
  | { readonly kind: 'family'; readonly rank: number }
);

/** The names that one block can see. */
export class Scope {
  private readonly own = new Map<string, Binding>();
  private readonly root: Scope;
  private slots = 0;
  /** The variables of the loops around the block, outermost first. */
  readonly loops: Binding[];

  constructor(private readonly parent?: Scope) {
    this.root = parent?.root ?? this;
    this.loops = [...(parent?.loops ?? [])];
  }

  newSlot(): number {
    return this.root.slots++;
  }

  bind(binding: Binding): Binding {
    const { text, span } = binding.name;
    const first = this.find(text);
    if (first) fail('duplicate-name', span, text, locationOf(first.name.span));
    this.own.set(text, binding);
    return binding;
  }

  bindInteger(name: Name): Binding {
    return this.bind({ kind: 'integer', name, slot: this.newSlot() });
  }

  find(name: string): Binding | undefined {
    return this.own.get(name) ?? this.parent?.find(name);
  }

  visible(): Binding[] {
    return [...(this.parent?.visible() ?? []), ...this.own.values()];
  }

  lookUp({ text, span }: Name): Binding {
    const known = (): string[] => this.visible().map((binding) => binding.name.text);
    return this.find(text) ?? fail('unknown-name', span, 'name', text, known());
  }

  /** The tail of a message: " when N = 8, r = 0". */
  when(frame: Pick<Frame, 'values' | 'parameters'>): string {
    const loops = Object.fromEntries(this.loops.map(({ name, slot }) => [name.text, frame.values[slot]]));
    const values = formatValues({ ...frame.parameters, ...loops });
    return values && ` when ${values}`;
  }
}
