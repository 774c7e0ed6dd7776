import { ViewError, mention, quote } from '../errors.js';
import { type Fn, type Key, NO_PROTOTYPE, cached, chainOf, classOf, inherit, isFunction, unlisted } from '../objects.js';
import { classesOf } from '../source/classes.js';
import type { Facts } from '../source/facts.js';
import { isClass } from '../source/natives.js';
import { factsOf } from '../source/functions.js';
import { Members, collect } from './members.js';
import { createResolver } from './super.js';
import type { View } from './view.js';

const WAY_OUT = 'Write it as Base => class extends Base { … }.';
/** The statics that the language and decorators give every class. */
const IMPLICIT_STATICS = new Set(['length', 'name', 'prototype', 'arguments', 'caller', 'Symbol(Symbol.metadata)']);

const applied = new WeakMap<Fn, WeakMap<object, Members>>();
/** The view whose mixin is being constructed. `Base` returns it, so that it becomes `this`. */
let pending: object | undefined;

/** Refuses a class where a mixin is meant. */
export function assertMixin(mixin: Fn): void {
  if (!isClass(mixin)) return;
  throw new ViewError('INVALID_MIXIN', `Cannot take ${mixin.name ? `the class ${mixin.name}` : 'a class'} as overrides: a mixin is a function that makes a class. `
    + `${WAY_OUT} Or pass an instance.`);
}

/** The members that a mixin adds to a prototype. It runs once for each. */
export function membersOfMixin(mixin: Fn, prototype: object | null): Members {
  const byPrototype = cached(applied, mixin, () => {
    assertMixin(mixin);
    return new WeakMap<object, Members>();
  });
  return cached(byPrototype, prototype ?? NO_PROTOTYPE, () => apply(mixin, prototype));
}

function apply(mixin: Fn, prototype: object | null): Members {
  const resolver = createResolver(prototype);
  function Base(): object | undefined {
    const self = pending;
    pending = undefined;
    return self;
  }
  Base.prototype = Object.defineProperty(inherit(resolver), 'constructor', unlisted(Base));
  Object.setPrototypeOf(Base, chainOf(prototype).map(classOf).find(isFunction) ?? Function.prototype);

  const Mixed = mixin(Base);
  const chain = isFunction(Mixed) ? chainOf(Object(Mixed.prototype) as object) : [];
  if (!isFunction(Mixed) || !chain.includes(Base.prototype)) {
    throw new ViewError('INVALID_MIXIN', `The mixin returned ${mention(Mixed)}, not a class that extends its argument. ${WAY_OUT}`);
  }
  const holders = chain.slice(0, chain.indexOf(resolver));
  for (const holder of holders) assertNoStatics(classOf(holder));
  return new Members(holders, collect(holders), [resolver], (self) => construct(Mixed, self));
}

function assertNoStatics(Class: Fn | undefined): void {
  const key = Reflect.ownKeys(Class ?? {}).find((name) => !IMPLICIT_STATICS.has(String(name)));
  if (key === undefined) return;
  throw new ViewError('INVALID_MIXIN', `The mixin's static ${quote(key)} could never be reached: a view keeps its original's constructor. `
    + 'Make it a variable outside the class, or view the class itself.', key);
}

function construct(Mixed: Fn, self: object): void {
  const before = pending;
  pending = self;
  try {
    if (Reflect.construct(Mixed, []) === self) return;
    throw new ViewError('INVALID_MIXIN', "The mixin's constructor returned another object than the view. Let it return nothing.");
  } finally {
    pending = before;
  }
}

/** Refuses to stack on a view whose mixin is tied to that very view, since `this` would be the upper one. */
export function assertStackable({ members, locals }: View): void {
  if (members.initialise === undefined) return;
  const isTied = ({ kind, usesThis }: Facts): boolean => kind === 'unknown' || (kind === 'arrow' && usesThis);
  const field: Key | undefined = [...locals ?? []].find(([, { value }]) => isFunction(value) && isTied(factsOf(value)))?.[0];
  const classes = classesOf(members.holders[0] ?? null).slice(0, members.holders.length);
  if (field === undefined && !classes.some(({ privates, stores }) => privates.size + stores.size > 0)) return;
  throw new ViewError('INVALID_MIXIN', `Cannot make a view of this view: its mixin has ${field === undefined ? 'private members' : `the bound field ${quote(field)}`}, `
    + 'which would not follow. Use plain fields and methods, or compose both mixins into one: Base => upper(lower(Base)).', field);
}
