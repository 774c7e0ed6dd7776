import { expect } from 'chai';
import fc from 'fast-check';
import { expectShape, forEachShape } from '../support/helpers.mjs';

// Random classes are written as source, since routing reads source. Member `i` uses only later ones, so every call ends.
const MEMBERS = 5;
/** Ways to reach a member, `use(owner)`, or to depend on which object `this` is. `name` is the step's own. */
const IDIOMS = {
  child: (use) => `this.parts.child.ask((owner) => ${use('owner')})`,
  table: (use) => `this.parts.table.ask((owner) => ${use('owner')})`,
  lazy: (use, name) => `(this.parts.${name} ??= new Child(this)).ask((owner) => ${use('owner')})`,
  lazyClosure: (use, name) => `(this.parts.${name} ??= () => ${use('this')})()`,
  search: () => 'all.includes(this)',
  compare: () => '(this.parts.child.owner === this)',
  join: () => 'this.parts.joined.add(this).size',
};
const member = fc.record({
  kind: fc.constantFrom(
    'method',
    'method',
    'getter',
    'arrow',
    'bound',
    'private',
    'decorated',
    'wrapped',
    'async',
    'generator',
  ),
  steps: fc.array(
    fc.tuple(
      fc.constantFrom(
        'field',
        'write',
        'private',
        'count',
        'weak',
        'member',
        'member',
        'closure',
        ...Object.keys(IDIOMS),
      ),
      fc.nat(9),
    ),
    { maxLength: 4 },
  ),
  override: fc.constantFrom(undefined, undefined, 'constant', 'super'),
});
const key = fc.constantFrom('a', 'b', 'c', 'd');
const operation = fc.record({
  name: fc.constantFrom('use', 'use', 'use', 'use', 'read', 'write', 'delete', 'define', 'reflect', 'writeOriginal'),
  index: fc.nat(MEMBERS - 1),
  key,
  value: fc.nat(99),
});
const scenario = fc.record({
  members: fc.array(member, { minLength: MEMBERS, maxLength: MEMBERS }),
  operations: fc.array(operation, { minLength: 5, maxLength: 25 }),
  form: fc.constantFrom('literal', 'mixin', 'stack'),
});

/** An expression that uses a member of `owner` and gives text. */
function use(members, index, owner) {
  const { kind } = members[index];
  const access = `${owner}.m${index}`;
  return kind === 'getter' ? access : kind === 'generator' ? `[...${access}()].join()` : `${access}()`;
}

function body(members, index) {
  const { kind, steps } = members[index];
  const later = [...members.keys()].filter(
    (other) => other > index && (kind === 'async' || members[other].kind !== 'async'),
  );
  const parts = steps.map(([step, n], place) => {
    const target = later[n % later.length];
    const inner = target === undefined ? `${n}` : use(members, target, 'this');
    const wait = kind === 'async' ? 'await ' : '';
    if (step in IDIOMS)
      return (
        wait +
        IDIOMS[step]((owner) => (target === undefined ? `${n}` : use(members, target, owner)), `s${index}${place}`)
      );
    return {
      field: `this.${'ab'[n % 2]}`,
      write: `(this.${'ab'[n % 2]} = ${n})`,
      private: 'this.#n',
      count: '++this.#n',
      weak: '++store.get(this).n',
      member: wait + inner,
      closure: `${wait}(() => ${inner})()`,
    }[step];
  });
  return `['m${index}', ${parts.join(', ')}].join(' ')`;
}

function declare(kind, name, expression) {
  if (kind === 'getter') return `get ${name}() { return ${expression}; }`;
  if (kind === 'async') return `async ${name}() { await null; return ${expression}; }`;
  return kind === 'generator' ? `*${name}() { yield 0; yield ${expression}; }` : `${name}() { return ${expression}; }`;
}

/** The class, the overrides in both forms, and the subclass that a view must act like. */
function build(members) {
  const each = (write) =>
    members.map(({ kind, override }, index) => write(kind, `m${index}`, index, override)).filter(Boolean);
  const overrides = each(
    (kind, name, index, override) =>
      override &&
      declare(
        kind,
        name,
        override === 'constant'
          ? `'o${index}' + this.a`
          : `'<' + ${kind === 'async' ? 'await ' : ''}${use(members, index, 'super')} + '>'`,
      ),
  );
  return new Function(`'use strict';
    const store = new WeakMap();
    const all = [];
    const wrap = (fn) => function (...args) { return fn.apply(this, args); };
    class Child { constructor(owner) { this.owner = owner; } ask(question) { return question(this.owner); } }
    class Real {
      #n = 0; a = 1; b = 2;
      parts = { child: new Child(this), table: { ask: (question) => question(this) }, joined: new Set([this]), toJSON: () => 0 };
      ${each(
        (kind, name, index) =>
          ({
            arrow: `${name} = () => ${body(members, index)};`,
            wrapped: `${name} = wrap(() => ${body(members, index)});`,
            private: `#${name}() { return ${body(members, index)}; } ${name}() { return this.#${name}(); }`,
          })[kind] ?? declare(kind, name, body(members, index)),
      ).join('\n')}
      constructor() { all.push(this); store.set(this, { n: 0 }); ${each((kind, name) => kind === 'bound' && `this.${name} = this.${name}.bind(this);`).join(' ')} }
      static state(object) { return [object.#n, store.get(object).n, object.a, object.b, object.c, object.d]; }
    }
    ${each(
      (kind, name) =>
        kind === 'decorated' &&
        `{ const inner = Real.prototype.${name};
      Object.defineProperty(Real.prototype, '${name}', { value(...args) { return '@' + inner.apply(this, args); } }); }`,
    ).join('\n')}
    const mixin = (Base) => class extends Base { ${overrides.join('\n')} };
    // An arrow field would shadow a subclass's method, so the model keeps it where super finds it.
    class Between extends Real {
      ${each((kind, name, _, override) => override && ['arrow', 'wrapped'].includes(kind) && `#${name} = this.${name}; ${name}() { return this.#${name}(); }`).join('\n')}
      constructor() { super(); ${each((kind, name, _, override) => override && ['arrow', 'wrapped'].includes(kind) && `this.${name} = new.target.prototype.${name};`).join(' ')} }
    }
    return { Real, mixin, Model: mixin(Between), literal: { ${overrides.join(', ')} } };`)();
}

async function perform({ name, index, key, value }, subject, state, members) {
  switch (name) {
    case 'use': {
      const { kind } = members[index];
      return kind === 'getter'
        ? subject[`m${index}`]
        : kind === 'generator'
          ? [...subject[`m${index}`]()]
          : subject[`m${index}`]();
    }
    case 'read':
      return [subject[key], key in subject, Object.hasOwn(subject, key)];
    case 'write':
      return Reflect.set(subject, key, value);
    case 'writeOriginal':
      return Reflect.set(state, key, value);
    case 'delete':
      return Reflect.deleteProperty(subject, key);
    case 'define':
      return Reflect.defineProperty(subject, key, { value, enumerable: value % 2 === 0, writable: true });
    default:
      return [Reflect.ownKeys(subject), Object.keys(subject), JSON.stringify(subject)];
  }
}

forEachShape('a view of a random class', (view, shape) => {
  const fits = ({ name, key }) =>
    shape === 'live' || (!['delete', 'define'].includes(name) && 'ab'.includes(key)) || name === 'use';

  it('acts as an instance of the subclass, and leaves its original the same state', () =>
    fc.assert(
      fc.asyncProperty(scenario, async ({ members, operations, form }) => {
        const { Real, Model, mixin, literal } = build(members);
        const [real, model] = [new Real(), new Model()];
        const subject =
          form === 'stack' ? view(view(real, literal), {}) : view(real, form === 'mixin' ? mixin : literal);
        const functions = () =>
          Object.create(
            Object.getPrototypeOf(real),
            Object.fromEntries(
              Object.entries(Object.getOwnPropertyDescriptors(real)).filter(([name]) => /^m\d/.test(name)),
            ),
          );
        const before = functions();
        for (const step of operations.filter(fits)) {
          expect(await perform(step, subject, real, members)).to.deep.equal(await perform(step, model, model, members));
          expect(Real.state(real)).to.deep.equal(Real.state(model));
        }
        expectShape(functions(), before);
      }),
      { seed: 20261221, numRuns: Number(process.env.RUNS ?? 300) },
    ));
});
