import type { Key } from '../../objects/values.js';
import type { RowType } from '../rules/row-types.js';
import { type CheckedRule, OTHERS } from '../rules/rule.js';
import { Rules } from '../rules/rulebook.js';

/** An object's rules, with the index of their keys that an open policy uses. */
export class OpenRules extends Rules {
  readonly hasMasks: boolean;
  /** The paths that lead to a dotted key: `a` and `a.b` for `a.b.c`. */
  readonly branches = new Set<Key>();
  /** Every key that a permission is given for. */
  readonly named = new Set<Key>();
  /** The keys for which every rule says `true`, or nothing. */
  readonly alwaysVisible: Set<Key>;

  constructor(all: readonly CheckedRule[], type: RowType) {
    super(all, type);
    for (const { visible, writable, callable } of all) {
      for (const key of [...visible.keys(), ...writable.keys(), ...callable.keys()]) this.#note(key);
    }
    this.hasMasks = all.some(({ masks }) => masks.size > 0);
    const visible = all.flatMap((rule) => [...rule.visible.keys()]);
    const saysYes = (key: Key, { visible }: CheckedRule): boolean =>
      (visible.get(key) ?? visible.get(OTHERS) ?? true) === true;
    this.alwaysVisible = new Set(visible.filter((key) => key !== OTHERS && all.every((rule) => saysYes(key, rule))));
  }

  #note(key: Key): void {
    this.named.add(key);
    for (const above of keysCovering(key).slice(1)) if (!String(above).endsWith(OTHERS)) this.branches.add(above);
  }
}

/** The keys that a rule may list to cover a key, nearest first: for `a.b` they are `a.b`, `a.*` and `a`. */
export function keysCovering(key: Key): Key[] {
  const dot = typeof key === 'string' ? key.lastIndexOf('.') : -1;
  if (dot < 0) return [key];
  const parent = (key as string).slice(0, dot);
  return [key, `${parent}.${OTHERS}`, ...keysCovering(parent)];
}
