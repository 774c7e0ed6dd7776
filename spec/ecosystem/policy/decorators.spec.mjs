import swc from '@swc/core';
import { expect } from 'chai';
import esbuild from 'esbuild';
import { definePolicy, visibleTo } from 'selfview/policy';
import ts from 'typescript';

const tsc = (options) => (code) =>
  ts.transpileModule(code, { compilerOptions: { target: 'es2021', module: 'commonjs', ...options } }).outputText;
const bySwc = (jsc) => (code) => swc.transformSync(code, { jsc }).code;
const byEsbuild = (options) => (code) => esbuild.transformSync(code, { target: 'es2021', ...options }).code;

function run(code, given = {}) {
  const made = {};
  const scope = { made, exports: {}, ...given };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
  return made;
}

const swcDecorators = (transform) =>
  bySwc({ target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform });
const decoratorCompilers = {
  'standard, by tsc': tsc(),
  'experimental, by tsc': tsc({ experimentalDecorators: true }),
  'standard, by esbuild': byEsbuild(),
  'experimental, by esbuild': byEsbuild({
    loader: 'ts',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  }),
  'standard, by SWC': swcDecorators({ decoratorVersion: '2022-03' }),
  'experimental, by SWC': swcDecorators({ legacyDecorator: true }),
};

function wrapperOf(Class) {
  function Wrapper(...args) {
    return new Class(...args);
  }
  return Object.assign(Wrapper, { prototype: Class.prototype });
}
const classDecorators = {
  nothing: () => undefined,
  'a wrapper function': wrapperOf,
  'a subclass': (Class) => class extends Class {},
  'a Proxy': (Class) => new Proxy(Class, {}),
  'a subclass that makes instances of its base': (Class) =>
    class extends Class {
      constructor() {
        return new Class();
      }
    },
};

for (const [compiler, compile] of Object.entries(decoratorCompilers)) {
  describe(`a hidden member, with decorators that are ${compiler}`, () => {
    const source = `@decorate class Staff {
      name = 'Ann'; @visibleTo(false) salary = 9000; @visibleTo(false) get bonus() { return 1; } }
      made.Staff = Staff;`;
    const define = (decorate = () => undefined) => run(compile(source), { decorate, visibleTo }).Staff;
    const read = ({ name, salary, bonus }) => [name, salary, bonus];
    const HIDDEN = ['Ann', undefined, undefined];
    const bare = (Class) => Object.assign(Object.create(Class.prototype), { name: 'Ann', salary: 9000 });
    const { metadata } = Symbol;
    afterEach(() => {
      Symbol.metadata = metadata;
    });

    for (const [result, decorate] of Object.entries(classDecorators)) {
      it(`stays hidden if a class decorator returns ${result}`, () => {
        expect(read(definePolicy().view(new (define(decorate))(), {}))).to.deep.equal(HIDDEN);
      });

      it(`stays hidden with no constructor run, if a rule names a class whose decorator returns ${result}`, () => {
        const Staff = define(decorate);
        const policy = definePolicy({ strict: true }).rule(Staff, { visible: { '*': true } });
        expect(read(policy.view(bare(Staff), {}))).to.deep.equal(HIDDEN);
      });
    }

    it('stays hidden if Symbol.metadata is replaced before the class is defined', () => {
      Symbol.metadata = Symbol('other');
      expect(read(definePolicy().view(bare(define()), {}))).to.deep.equal(HIDDEN);
    });

    it('stays hidden if Symbol.metadata is replaced after the class is defined', () => {
      const Staff = define();
      Symbol.metadata = Symbol('other');
      expect(read(definePolicy().view(bare(Staff), {}))).to.deep.equal(HIDDEN);
    });
  });
}
