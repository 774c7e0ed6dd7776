import type { AnyNode, Class, Expression, PropertyDefinition } from 'acorn';
import type { Facts } from './facts.js';
import { factsOfCode } from './functions.js';
import { FORWARDING, dropsCallback } from './names.js';
import { storesIn } from './read-kept.js';
import { type Call, Code, isStoreCall } from './syntax/code.js';
import { Holders } from './syntax/holders.js';
import { isClassNode } from './syntax/parse.js';
import { keyOf, textOf } from './syntax/tree.js';

/** What a constructor, with the initialisers of its class's fields, does with a new instance. */
export interface ConstructorFacts {
  facts: Facts;
  /** Other code may keep state for each instance: a store, a plain function that gets `this`, or what makes it. */
  registersThis: boolean;
  /** It gives `this`, or something that holds it, to other code. */
  sharesThis: boolean;
  /** The WeakMaps in which it puts data for each instance. */
  stores: string[];
  /** Those, and the WeakSets in which it only registers each instance. */
  registries: string[];
  /** The code of the values that it makes over `this`, by the fields that it puts them in. */
  fields: [key: string, Facts][];
}

/** Reads a class's constructor, or a function that serves as one. */
export function readConstructor(node: AnyNode, className: string | undefined): ConstructorFacts {
  const code = isClassNode(node) ? new Code(initialisationOf(node)) : new Code(node, true);
  const holders = new Holders(code);
  const calls = code.calls.filter((call) => !call.constructs && !isPartOfConstructing(call, className));
  const registering = calls.filter((call) => code.isSelf(call.args[0]) && mayRegister(call));
  const mayKeep = (call: Call): boolean =>
    !code.isGeneric(call) && !dropsCallback(call.name) && !FORWARDING.has(call.name);
  return {
    facts: factsOfCode(code),
    registersThis: registering.length > 0 || leavesInstancesToOthers(node, code),
    sharesThis:
      calls.some((call) => mayKeep(call) && holders.mayHold(call.args)) || givesClosureToBase(code, className, holders),
    stores: registering.filter(putsData).flatMap((call) => registryOf(code, call)),
    registries: registering.flatMap((call) => registryOf(code, call)),
    fields: storesIn(code, holders).flatMap(({ key, value }): [string, Facts][] =>
      key !== undefined && holders.mayHold([value]) ? [[key, factsOfCode(new Code(value, false, code))]] : [],
    ),
  };
}

/** The constructor and the field initialisers as one expression. Each field becomes `this.key = value`. */
function initialisationOf({ body }: Class): AnyNode {
  const values = body.body.flatMap((member): Expression[] => {
    if (member.type === 'MethodDefinition') return member.kind === 'constructor' ? [member.value] : [];
    return member.type === 'PropertyDefinition' && !member.static && member.value
      ? [assignmentOf(member, member.value)]
      : [];
  });
  return { type: 'SequenceExpression', expressions: values, start: 0, end: 0 };
}

function assignmentOf({ key, computed, start, end }: PropertyDefinition, right: Expression): Expression {
  const object = { type: 'ThisExpression', start, end } as const;
  const left = { type: 'MemberExpression', object, property: key, computed, optional: false, start, end } as const;
  return { type: 'AssignmentExpression', operator: '=', left, right, start, end };
}

/** A constructor that only throws, or returns what a helper has made, as those of the DOM do, sets up no instance. */
function leavesInstancesToOthers(node: AnyNode, { tree }: Code): boolean {
  const constructor = isClassNode(node) ? tree.all('FunctionExpression')[0] : node;
  const last = constructor?.type === 'FunctionExpression' ? constructor.body.body.at(-1) : undefined;
  const endsWithoutThis = last?.type === 'ThrowStatement' || last?.type === 'ReturnStatement';
  return endsWithoutThis && tree.all('ThisExpression', 'Super').length === 0;
}

/** `super(…)`, and the helpers with which compilers define a public field and check for `new`. */
function isPartOfConstructing(
  { callee, receiver, args: [first, second] }: Call,
  className: string | undefined,
): boolean {
  const namesField = textOf(second) !== undefined;
  const namesClass = second?.type === 'Identifier' && second.name === className;
  const isHelper = receiver === undefined && (first?.type === 'ThisExpression' || first?.type === 'Identifier');
  return (callee.type === 'Super' && first === undefined) || (isHelper && (namesField || namesClass));
}

function mayRegister(call: Call): boolean {
  return call.receiver === undefined ? call.callee.type !== 'Super' : isStoreCall(call) || call.name === 'add';
}

/** `store` in `store.set(this, 0)`, and in `helper(this, store, 0)`. */
function registryOf(code: Code, call: Call): string[] {
  // A minifier that inlines a helper leaves its parameters behind as variables.
  const sources = code.flow.into([call.receiver === undefined ? (call.args[1] ?? call.node) : call.root]);
  return [...sources].flatMap((node) => code.closureName(node) ?? []);
}

const putsData = ({ receiver, args }: Call): boolean => holdsData(args[receiver === undefined ? 2 : 1]);

/**
 * Compiled to ES5, `super(() => this.m())` keeps the closure in an array, under an alias that the same call assigns:
 * `_this = _callSuper(this, Derived, [function () { _this.m() }])`.
 */
function givesClosureToBase(code: Code, className: string | undefined, holders: Holders): boolean {
  const callsBase = ({ callee, args: [, second] }: Call): boolean =>
    callee.type === 'Identifier' && second?.type === 'Identifier' && second.name === className;
  return code.calls.some((call) => callsBase(call) && holders.mayHold(call.args.slice(2)));
}

/** Some compilers store a private accessor as they store a field, as `{ get, set }`. */
function holdsData(value: AnyNode | undefined): boolean {
  const first = value?.type === 'ObjectExpression' ? value.properties[0] : undefined;
  const key = first?.type === 'Property' ? keyOf(first.key, first.computed) : undefined;
  return value !== undefined && key !== 'get' && key !== 'set';
}
