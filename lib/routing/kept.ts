import { builtInModule } from '../lending/host.js';
import { chainOf, methodsIn, methodsOf } from '../objects/prototypes.js';
import { realOwn } from '../objects/real-properties.js';
import { NO_PROTOTYPE, cached } from '../objects/tables.js';
import type { Key } from '../objects/values.js';
import { classesOf, isStore } from '../source/classes.js';
import type { Facts, Sources } from '../source/facts.js';
import { NO_SOURCE, factsOf } from '../source/functions.js';

// Whether `this.lines.push(this.makeLine())` keeps `this` depends on `makeLine`, and so on the whole chain of classes.

/** Whether some code leaves `this`, or a value that is built over it, in shared state. */
export function keepsThis(facts: Facts, lowest: object | null): boolean {
  const isStoredByMember = ([key, position]: [string, number]): boolean =>
    codeUnder(key, lowest).some(({ storedParameters }) => storedParameters.has(position));
  return facts.thisUse.isStored || keepsBuilt(facts, lowest) || facts.thisUse.givenToMembers.some(isStoredByMember);
}

/** Whether a class passes on a method that keeps `this`, as in `this.on('add', this.onAdd)`. `emit` then runs that. */
export function passesOnKeeper(lowest: object | null): boolean {
  const keys = classesOf(lowest).flatMap(({ code }) => code.flatMap(({ valueUse }) => [...valueUse.passedOn]));
  return keys.some((key) => methodsOf(lowest, key).some(({ fn }) => keepsBuilt(factsOf(fn), lowest)));
}

function keepsBuilt(facts: Facts, lowest: object | null): boolean {
  if (isOfEventEmitter(facts, lowest)) return false;
  const { kept, droppedResults } = facts;
  return (
    isBuilt(kept, lowest) ||
    givesBuilt(kept.members, lowest) ||
    someResult(droppedResults, lowest, (code) => code.returned.isInstance)
  );
}

const EMITTER = builtInModule('node:events')?.prototype;

/** Node's `emit` passes on what a listener returns, only to report its rejection. Its listeners must get the view. */
function isOfEventEmitter(facts: Facts, lowest: object | null): boolean {
  const isEmitter = EMITTER !== undefined && chainOf(lowest).includes(EMITTER);
  return isEmitter && classesOf(EMITTER)[0]?.code.includes(facts) === true;
}

/** A compiler reads a private field as `helper(this, store)`, which builds nothing. */
const isBuilt = ({ builders }: Sources, lowest: object | null): boolean =>
  [...builders].some((name) => !isStore(name, lowest));

const givesBuilt = (members: Iterable<string>, lowest: object | null): boolean =>
  someResult(members, lowest, (code) => code === NO_SOURCE || isBuilt(code.returned.sources, lowest));

const factories = new WeakMap<object, Map<Key, boolean>>();

/** Whether a member builds a value over `this` that its class may keep, as `makeLine` does above. */
export function isFactory(key: Key, start: object | null): boolean {
  const byKey = cached(factories, start ?? NO_PROTOTYPE, () => new Map<Key, boolean>());
  return cached(byKey, key, () => sharesInstances(start) && givesBuilt([key as string], start));
}

/** Whether a test holds for the code of some members, or of any member whose result one of them passes on. */
function someResult(members: Iterable<string>, lowest: object | null, test: (code: Facts) => boolean): boolean {
  const keys = new Set(members);
  for (const key of keys) {
    for (const code of codeUnder(key, lowest)) {
      if (test(code)) return true;
      for (const next of code.returned.sources.members) keys.add(next);
    }
  }
  return false;
}

/** The code that any class of a chain has for a key, since `super` may reach that of a base. */
function codeUnder(key: string, lowest: object | null): Facts[] {
  if (String(key).startsWith('#')) return classesOf(lowest).flatMap((found) => found.codeBehind(key));
  if (key === 'constructor') return [];
  const methods = chainOf(lowest).flatMap((holder) =>
    methodsIn({ holder, descriptor: realOwn(holder, key) ?? {} }, key),
  );
  const declared = classesOf(lowest).flatMap(({ fields, decorated }) => fields.get(key) ?? decorated.get(key) ?? []);
  return [...methods.map(({ fn }) => factsOf(fn)), ...declared];
}

const sharing = new WeakMap<object, boolean>();

/** Whether a class of a chain lets a child, a listener or a closure keep its instances. */
export function sharesInstances(start: object | null): boolean {
  return cached(sharing, start ?? NO_PROTOTYPE, () =>
    classesOf(start).some((found) => found.sharesInstances || found.code.some((facts) => keepsBuilt(facts, start))),
  );
}
