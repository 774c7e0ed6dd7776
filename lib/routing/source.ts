import { type Fn, cached } from '../objects.js';
import { Facts, type FunctionKind } from './facts.js';
import {
  type Call, EDGE, type Token, declaredNames, isDot, isWholeArgument, isWord, opensCall, opensParameters, readCall, tokenize, words,
} from './tokens.js';

const FORWARDING = words('call apply bind');
const LOCKING = words('freeze seal preventExtensions');
/** The language's own functions work on any object, so they need no original. */
const GENERIC_CALLEES = words('Object Reflect JSON Array String Number Promise console');
/** These use a callback once and never compare it. */
const SCHEDULING = words('setTimeout setInterval setImmediate queueMicrotask requestAnimationFrame nextTick then catch finally');
const WAITING = words('async await then');
const COMPARING = words('=== !== instanceof');
const ASSIGNING = words('= += -= *= /= %= **= <<= >>= >>>= &= |= ^= &&= ||= ??= ++ --');
const BEFORE_LITERAL = words('( [ , : ?');
const NOT_VARIABLES = words('this super arguments new import return yield await of in true false null undefined console');

const known = new WeakMap<Fn, Facts>();

/** A function's source, whatever its own `toString` says. */
export const sourceOf = (fn: Fn): string => Function.prototype.toString.call(fn);

/** The facts of a function, read once. A class gives only its kind. */
export function factsOf(fn: Fn): Facts {
  return cached(known, fn, () => {
    const tokens = tokenize(sourceOf(fn));
    const kind = kindOf(fn, tokens);
    return Object.assign(kind === 'function' || kind === 'arrow' ? readFacts(tokens) : new Facts(), { kind });
  });
}

function kindOf(fn: Fn, tokens: Token[]): FunctionKind {
  const first = tokens[0] ?? EDGE;
  if (tokens.slice(-5).map(({ text }) => text).join(' ') === '[ native code ] }') {
    const name: unknown = fn.name;
    return first.next.text === '(' || (typeof name === 'string' && name.startsWith('bound ')) ? 'bound' : 'native';
  }
  if (first.text === 'class' && first.next.text !== '(') return 'class';
  const isArrow = (parameters: Token): boolean => parameters.partner.next.text === '=>';
  return isArrow(first) || (first.text === 'async' && isArrow(first.next)) ? 'arrow' : 'function';
}

/** The facts of a run of tokens. */
export function readFacts(tokens: Token[]): Facts {
  return new Reader(tokens).facts;
}

/** Whether a call is `store.get(x)`, `store.has(x)`, `store.delete(x)` or `store.set(x, y)`. */
export function isStoreCall({ path, args }: Call): boolean {
  const method = path.at(-1) ?? '';
  return path.length > 1 && (method === 'set' ? args.length === 2 : ['get', 'has', 'delete'].includes(method) && args.length === 1);
}

/** Whether a private name is being declared here, rather than used. */
export function declaresPrivate(token: Token): boolean {
  return token.type === 'PrivateIdentifier' && !isDot(token.previous) && token.next.text !== 'in';
}

/** One pass over the tokens of a function. */
class Reader {
  readonly facts = new Facts();
  readonly #declared: Set<string>;
  /** `this`, and the variables that it is assigned to. */
  readonly #selves = new Set(['this']);
  readonly #privateDeclarations: Token[];

  constructor(tokens: Token[]) {
    this.#declared = declaredNames(tokens);
    this.#privateDeclarations = tokens.filter(declaresPrivate);
    for (const token of tokens) {
      if (this.#namesThis(token)) this.#selves.add(token.previous.previous.text);
    }
    let functions = 0;
    for (const token of tokens) {
      if (token.type === 'PrivateIdentifier') this.#readPrivate(token);
      else if (this.#isSelf(token)) this.#readSelf(token);
      else if (token.text === 'super' && isWord(token)) this.#readSuper(token);
      else if (this.#isClosure(token)) this.#readClosure(token);
      else if (opensCall(token)) this.#readCall(readCall(token));
      else if (isDot(token.previous)) this.facts.mentions.add(token.text);
      if (token.text === '=>' || (opensParameters(token) && token.partner.next.text === '{')) functions++;
      this.facts.defers ||= functions > 1 || token.text === 'yield';
      this.facts.waits ||= WAITING.has(token.text);
      this.facts.calls ||= token.text === 'new' || isTagged(token);
    }
  }

  #isSelf(token: Token): boolean {
    return this.#selves.has(token.text) && isWord(token);
  }

  #isClosure(token: Token): boolean {
    const { text } = token;
    if (!isWord(token) || this.#declared.has(text) || this.#selves.has(text) || NOT_VARIABLES.has(text)) return false;
    // `Math` and `Date` are taken to be the globals. `self`, `name` and `parent` are globals that variables often shadow.
    return !(/^[A-Z]/.test(text) && text in globalThis);
  }

  /** `const self = this`, which is also how compilers keep `this` for arrow functions. */
  #namesThis(token: Token): boolean {
    const variable = token.previous.previous;
    return token.text === 'this' && token.previous.text === '=' && !isDot(token.next) && token.next.text !== '['
      && isWord(variable) && this.#declared.has(variable.text);
  }

  #readPrivate(token: Token): void {
    // A class declared inside the function has private names of its own, in force inside its braces.
    for (let scope = token.parent; scope !== EDGE; scope = scope.parent) {
      if (this.#privateDeclarations.some(({ text, parent }) => text === token.text && parent === scope)) return;
    }
    const owner = token.next.text === 'in' && !isDot(token.previous) ? token.next.next : token.previous.previous;
    this.facts.usesPrivate = true;
    this.facts.foreignPrivate ||= !this.#isSelf(owner);
    if (ASSIGNING.has(token.next.text) || ['++', '--'].includes(owner.previous.text)) this.facts.changes.add(token.text);
    else if (isDot(token.next) && token.next.next.next.text === '(') this.facts.changes.add(token.next.next.text);
  }

  #readSelf(token: Token): void {
    const { facts } = this;
    facts.usesThis = true;
    const access = readAccess(token);
    if (access === undefined) return this.#readBareSelf(token);
    if (access.key === '') {
      facts.computesKeys = true;
      return;
    }
    facts.reads.add(access.key);
    const after = access.last.next;
    if (opensCall(after.text === '?.' ? after.next : after)) facts.called.add(access.key);
    if (isWholeArgument(token, access.last) && opensCall(token.parent) && !SCHEDULING.has(token.parent.previous.text)) {
      facts.handed.add(access.key);
    }
  }

  #readBareSelf(token: Token): void {
    const { facts } = this;
    const { previous, next } = token;
    const staysInSight = this.#namesThis(token) || next.text === '=' || COMPARING.has(previous.text) || COMPARING.has(next.text)
      || (previous.text === 'return' && (next.text === ';' || next.text === '}'))
      || (previous.text === 'in' && previous.previous.type === 'PrivateIdentifier');
    if (staysInSight) return;
    const call = previous.text === 'new' || previous.text === '=>' ? undefined : callAround(token);
    if (call === undefined || call.constructs) {
      facts.escapes.add('');
      return;
    }
    const [root = '', ...rest] = call.path;
    const method = rest.at(-1) ?? '';
    if (root === 'Object' && LOCKING.has(method)) {
      facts.locksThis = true;
    } else if (isStoreCall(call) && call.args[0] === token) {
      facts.keysByThis = true;
    } else if (FORWARDING.has(method)) {
      facts.forwardsThis = true;
      facts.escapes.add('');
    } else {
      facts.passesThis ||= !GENERIC_CALLEES.has(root) && !(this.#selves.has(root) && rest.length === 1);
      facts.keysByThis ||= rest.length === 0 && !GENERIC_CALLEES.has(root) && call.args.length === 1 && readsFieldOfResult(call);
      facts.escapes.add(this.#closureArgument(call) ?? '');
    }
  }

  #readSuper(token: Token): void {
    const key = readAccess(token)?.key;
    if (key === undefined) return;
    this.facts.usesThis = true;
    this.facts.computesKeys ||= key === '';
    this.facts.superReads.add(key);
  }

  #readClosure(token: Token): void {
    const key = readAccess(token)?.key;
    if (key) this.facts.closureReads.add(key);
    this.facts.usesClosure ||= (key !== undefined && isDot(token.next)) || opensCall(token.next);
  }

  #readCall(call: Call): void {
    this.facts.calls = true;
    const callee = call.path.join('.');
    if (call.args.slice(0, 2).some((argument) => this.#isSelf(argument) && isWholeArgument(argument))) {
      if (!this.#selves.has(call.path[0] ?? '') && !GENERIC_CALLEES.has(call.path[0] ?? '')) this.facts.helpers.add(callee);
    } else {
      for (const name of [callee, call.path[0], this.#closureArgument(call)]) if (name) this.facts.otherCalls.add(name);
    }
  }

  /** Compiled private access names its WeakMap in one of the first three arguments. */
  #closureArgument(call: Call): string | undefined {
    return call.args.slice(0, 3).find((argument) => this.#isClosure(argument) && isWholeArgument(argument))?.text;
  }
}

/** The property that is read from a token: its key ('' if computed) and its last token. */
function readAccess({ next }: Token): { key: string; last: Token } | undefined {
  const access = isDot(next) ? next.next : next;
  if (isDot(next) && access.type.includes('Identifier')) return { key: access.text, last: access };
  if (access.text !== '[') return undefined;
  const { type, text } = access.next;
  const literal = type === 'StringLiteral' && access.next.next === access.partner && !text.includes('\\');
  return { key: literal ? text.slice(1, -1) : '', last: access.partner };
}

/** The call that a token is an argument of, alone or inside literals and parentheses. */
function callAround(token: Token): Call | undefined {
  for (let open = token.parent; open !== EDGE; open = open.parent) {
    if (opensCall(open)) return readCall(open);
    if (!BEFORE_LITERAL.has(open.previous.text)) return undefined;
  }
  return undefined;
}

/** `state(x).count` and `{ count } = state(x)`, but not `format(x).trim()` or `keys(x).length`. */
function readsFieldOfResult({ before, after }: Call): boolean {
  if (before.text === '=' && before.previous.text === '}') return true;
  return isDot(after) && after.next.text !== 'length' && after.next.next.text !== '(';
}

function isTagged({ type, previous }: Token): boolean {
  const opensTemplate = type === 'TemplateHead' || type === 'NoSubstitutionTemplate';
  return opensTemplate && (previous.text === ')' || (previous.type.includes('Identifier') && previous.text !== 'return'));
}
