import type { View } from '../contract/level.js';
import type { Members } from '../contract/members.js';
import { viewOf } from '../contract/registry.js';
import { ViewError, mention, quote } from '../errors.js';
import { ownKeys, unlisted } from '../objects/descriptors.js';
import { chainOf, classOf, inherit, nearestClassOf } from '../objects/prototypes.js';
import { NO_PROTOTYPE, PairCache } from '../objects/tables.js';
import { type Fn, type Key, isFunction } from '../objects/values.js';
import { classesOf } from '../source/classes.js';
import { isBound } from '../source/functions.js';
import { isClass } from '../source/natives.js';
import { MemberList, collect } from './literal.js';
import { copyMetadata } from './metadata.js';
import { createResolver } from './resolver.js';

const WAY_OUT = 'Write it as Base => class extends Base { … }.';
/** The statics that the language and decorators give every class. */
const IMPLICIT_STATICS = new Set(['length', 'name', 'prototype', 'arguments', 'caller', 'Symbol(Symbol.metadata)']);

const applied = new PairCache<Members>();
/** The views whose mixins' constructors are running. */
const underConstruction: View[] = [];
/** What the next call to a `Base` returns, so that it becomes `this`. That call resets it. */
let nextThis: object | undefined;

function refuse(message: string, key?: Key): never {
  throw new ViewError('INVALID_MIXIN', message, key);
}

/** Refuses a class where a mixin is meant. */
export function assertMixin(mixin: Fn): void {
  if (!isClass(mixin)) return;
  const name = mixin.name ? `the class ${mixin.name}` : 'a class';
  refuse(`Cannot take ${name} as overrides: a mixin is a function that makes a class. ${WAY_OUT} Or pass an instance.`);
}

/** The members that a mixin adds to a prototype. It runs once for each. */
export function membersOfMixin(mixin: Fn, prototype: object | null): Members {
  return applied.of(mixin, prototype ?? NO_PROTOTYPE, () => apply(mixin, prototype));
}

function apply(mixin: Fn, prototype: object | null): Members {
  assertMixin(mixin);
  function Base(): object | undefined {
    const self = nextThis;
    nextThis = undefined;
    return self;
  }
  const home = Object.defineProperty(inherit(createResolver(prototype)), 'constructor', unlisted(Base));
  Base.prototype = home;
  Object.setPrototypeOf(Base, nearestClassOf(prototype) ?? Function.prototype);

  const { Mixed, added } = extend(Base, mixin);
  const holders = [...added, home];
  for (const holder of holders) assertNoStatics(classOf(holder));
  return new MemberList(holders, collect(holders), home, Mixed);
}

/** Applies a mixin to a class. Gives the subclass, and the prototypes that it adds, nearest first. */
export function extend(Base: Fn, mixin: Fn): { Mixed: Fn; added: object[] } {
  const Mixed = mixin(Base);
  if (viewOf(Mixed) !== undefined)
    refuse('Cannot take what defineView() returned as overrides. Call it with the object.');
  const chain = isFunction(Mixed) ? chainOf(Object(Mixed.prototype) as object) : [];
  const count = chain.indexOf(Base.prototype as object);
  if (isFunction(Mixed) && count >= 0) return { Mixed, added: chain.slice(0, count) };
  return refuse(`The mixin returned ${mention(Mixed)}, not a class that extends its argument. ${WAY_OUT}`);
}

function assertNoStatics(Class: Fn | undefined): void {
  const key = Reflect.ownKeys(Class ?? {}).find((name) => !IMPLICIT_STATICS.has(String(name)));
  if (key === undefined) return;
  refuse(
    `The mixin's static ${quote(key)} could never be reached: a view keeps its original's constructor. ` +
      'Make it a variable outside the class, or view the class itself.',
    key,
  );
}

/** Whether a view's mixin is being constructed, so that what is written becomes a local. */
export function isUnderConstruction(view: View): boolean {
  return underConstruction.length > 0 && underConstruction.includes(view);
}

/** Runs the constructor of a view's mixin on it, if it has one. The locals that it was given win over the fields. */
export function constructMixin(view: View): void {
  const { self, members } = view;
  if (members.mixin === undefined) return;
  const given = { ...view.locals };
  const before = nextThis;
  nextThis = self;
  underConstruction.push(view);
  try {
    const made: unknown = Reflect.construct(members.mixin as Fn, []);
    if (made !== self) refuse("The mixin's constructor returned another object than the view. Let it return nothing.");
  } finally {
    underConstruction.pop();
    nextThis = before;
  }
  for (const key of ownKeys(given)) view.keep(key, given[key] ?? {});
}

/** A decorated field leaves its metadata on a prototype that has no such key, so the view itself takes it. */
export function copyFieldMetadata({ self, members, locals }: View): void {
  if (members.mixin === undefined || locals === undefined) return;
  for (const holder of members.holders) copyMetadata(holder, self, ownKeys(locals));
}

/** Refuses to stack on a view whose mixin has private or bound members, since `this` would be the upper view. */
export function assertStackable({ members, locals = {} }: View): void {
  if (members.mixin === undefined) return;
  const field = ownKeys(locals).find((key) => isBound(locals[key]?.value));
  const classes = classesOf(members.holders[0] ?? null).slice(0, members.holders.length);
  if (field === undefined && !classes.some(({ hasPrivateState }) => hasPrivateState)) return;
  const cause = field === undefined ? 'private members' : `the bound field ${quote(field)}`;
  refuse(
    `Cannot make a view of this view: its mixin has ${cause}, which would not follow. ` +
      'Use plain fields and methods, or compose both mixins into one: Base => upper(lower(Base)).',
    field,
  );
}
