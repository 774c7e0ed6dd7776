import { expect } from 'chai';
import { createView } from 'selfview';

/** Runs an action while every source with the word NEWER in it has syntax that no parser knows. */
function withNewerSyntax(action) {
  const { toString } = Function.prototype;
  Function.prototype.toString = function () {
    return toString.call(this).replace("'NEWER'", 'a |> b');
  };
  try {
    return action();
  } finally {
    Function.prototype.toString = toString;
  }
}
const evaluate = (source) => new Function(`return ${source}`)();

describe('code that the parser cannot read', () => {
  const BODIES = {
    'a private getter': "get #name() { return this.name(); } show() { return this.#name; } other() { 'NEWER'; }",
    'a private method': "#name() { 'NEWER'; return this.name(); } show() { return this.#name(); }",
    'a private arrow': "#name = () => this.name(); show() { return this.#name(); } static x = 'NEWER';",
  };
  for (const [name, body] of Object.entries(BODIES)) {
    it(`may use any override: ${name}`, () => {
      const Class = evaluate(`class { name() { return 'real'; } ${body} }`);
      expect(withNewerSyntax(() => createView(new Class(), { name: () => 'fake' }).show())).to.equal('fake');
    });
  }

  it('may store this', () => {
    const owner = new (evaluate("class { adopt(child) { 'NEWER'; child.parent = this; } }"))();
    const child = {};
    withNewerSyntax(() => createView(owner).adopt(child));
    expect(child.parent).to.equal(owner);
  });
});

describe('a using declaration in a lent method', () => {
  const BODIES = {
    'of this': '{ using held = this; }',
    'of an alias': '{ const self = this; using held = self; }',
  };
  for (const [name, body] of Object.entries(BODIES)) {
    it(`disposes with the overrides: ${name}`, function () {
      let Lock;
      try {
        Lock = evaluate(`class {
          #seen;
          name() { return 'real'; }
          [Symbol.dispose]() { this.#seen = this.name(); }
          run() { ${body} return this.#seen; }
        }`);
      } catch {
        // Node has this syntax from version 24 on.
        this.skip();
      }
      expect(createView(new Lock(), { name: () => 'fake' }).run()).to.equal('fake');
    });
  }
});

describe('a class whose instances other code makes, with their state behind a helper', () => {
  const states = new WeakMap();
  const stateOf = (node, member) => states.get(node) ?? expect.fail(`${member} was called on no node`);
  const create = (prototype) => {
    const node = Object.create(prototype);
    states.set(node, { id: 7 });
    return node;
  };
  const CLASSES = {
    throws: class {
      constructor() {
        throw new TypeError('Illegal constructor');
      }
    },
    'returns what a helper made': class {
      constructor() {
        return create(new.target.prototype);
      }
    },
  };
  for (const [name, Base] of Object.entries(CLASSES)) {
    it(`has that state in a view, where the constructor ${name}`, () => {
      class Element extends Base {
        get id() {
          const state = stateOf(this ?? globalThis, 'id');
          return state.id;
        }
      }
      expect(createView(create(Element.prototype)).id).to.equal(7);
    });
  }
});
