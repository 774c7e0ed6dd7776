import { expect } from 'chai';
import fc from 'fast-check';
import ts from 'typescript';
import { require } from 'tsx/cjs/api';

const { factsOf } = require('../../lib/source/functions.ts', import.meta.url);

const name = fc.constantFrom(
  'a',
  'é',
  'имя',
  '𐐀',
  '$',
  '_x',
  'class',
  'return',
  'in',
  'this',
  'super',
  'async',
  '\\u0062',
);
const privateName = fc.constantFrom('#p', '#q', '#ü', '#\\u0070');
const decoy = fc.constantFrom('this.#p', '#p in this', 'super.x', 'this.decoy', '=>', '{', ')', '# p', '#fff');
const gap = fc.oneof(
  fc.constantFrom('', ' '),
  decoy.map((text) => `/* ${text} */`),
  decoy.map((text) => ` // ${text}\n`),
);
const text = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));

const { expression, block } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4, depthSize: 'medium', depthIdentifier: 'code' },
    fc.oneof(
      fc.constantFrom('x', '1', '1.5', 'this', 'x++'),
      text('this', gap, fc.constantFrom('.', '?.'), gap, fc.oneof(name, privateName)),
      text('x.', fc.oneof(name, privateName)),
      text('super.', name),
      text('(', privateName, ' in ', fc.constantFrom('x', 'this'), ')'),
      text("'\\'", decoy, "'"),
      text('"', decoy, '`"'),
      text('/[/', decoy, "']\\/`/g"),
    ),
    text(tie('expression'), ' ', fc.constantFrom('/', '+', '<', '&&'), ' ', tie('expression')),
    text('(', tie('expression'), ') / ', tie('expression'), ' / 2'),
    text('`', decoy, ' ${', tie('expression'), '} \\${', decoy, '} ${', tie('expression'), '}`'),
    text('f(', tie('expression'), ',', gap, tie('expression'), ')'),
    text('({ ', name, ': ', tie('expression'), ' })'),
    text('[', tie('expression'), ']'),
    text('(x ? ', tie('expression'), ' : ', tie('expression'), ')'),
    text('((y) => ', tie('block'), ')'),
    text('({ m() ', tie('block'), ' })'),
    text('(class { ', privateName, ' = ', tie('expression'), '; m() ', tie('block'), ' })'),
  ),
  block: text(
    '{',
    gap,
    fc
      .array(
        fc.oneof(
          { maxDepth: 4, depthIdentifier: 'code' },
          text('void ', tie('expression'), ';'),
          text('return ', tie('expression'), ';'),
          text('if (', tie('expression'), ') /[', decoy, ']/.test(x);'),
          text(tie('block'), ' /[', decoy, ']/.test(x);'),
          text('switch (x) { case 0: ', tie('block'), ' /[', decoy, ']/.test(x) }'),
          text('void ', tie('expression'), '\n'),
        ),
        { maxLength: 3 },
      )
      .map((statements) => statements.join('\n')),
    '}',
  ),
}));

const member = fc.oneof(
  text(fc.constantFrom('m', 'async m', '*m', 'class', 'async', '["m"]'), gap, '(x) ', block),
  text(
    'm = ',
    fc.constantFrom('x', '(x)', 'async x', 'async (x = (1))', 'async'),
    ' => ',
    fc.oneof(block, text('(', expression, ')')),
  ),
);

/** The same facts, from TypeScript's syntax tree. */
function parse(source) {
  const [declaration] = ts.createSourceFile('f.js', `class C { ${source} }`, ts.ScriptTarget.Latest, true).statements[0]
    .members;
  const facts = {
    kind: ts.isPropertyDeclaration(declaration) ? 'arrow' : 'function',
    usesThis: false,
    usesPrivate: false,
    foreignPrivate: false,
  };
  const [reads, superReads] = [new Set(), new Set()];
  const isThis = (node) => node.kind === ts.SyntaxKind.ThisKeyword;
  const isNested = (node) =>
    ts.findAncestor(
      node,
      (above) => ts.isClassExpression(above) && above.members.some((own) => own.name.text === node.text),
    );
  (function visit(node) {
    if (isThis(node) || node.kind === ts.SyntaxKind.SuperKeyword) {
      facts.usesThis = true;
      if (ts.isPropertyAccessExpression(node.parent)) (isThis(node) ? reads : superReads).add(node.parent.name.text);
    }
    if (ts.isPrivateIdentifier(node) && !isNested(node)) {
      facts.usesPrivate = true;
      facts.foreignPrivate ||= !isThis(node.parent.expression ?? node.parent.right);
    }
    ts.forEachChild(node, visit);
  })(declaration);
  return { ...facts, reads, superReads };
}

describe('the source reader', () => {
  it("agrees with TypeScript's parser on generated functions (slow)", () => {
    fc.assert(
      fc.property(member, (source) => {
        const instance = new Function(`return new class { #p; #q; #ü; ${source} }`)();
        const fn = instance.m ?? instance.class ?? instance.async;
        const { kind, thisUse, privateUse, keyUse } = factsOf(fn);
        expect({
          kind,
          usesThis: thisUse.isUsed,
          usesPrivate: privateUse.hasNames,
          foreignPrivate: privateUse.onOtherObjects,
          reads: keyUse.onThis,
          superReads: keyUse.onSuper,
        }).to.deep.equal(parse(source));
      }),
      { seed: 20261221, numRuns: Number(process.env.RUNS ?? 1500) },
    );
  });

  it('knows the kinds of function', () => {
    const functions = [
      class {},
      Map.prototype.get,
      Math.abs.bind(null),
      new Proxy(() => {}, {}),
      function () {
        return '[native code] }';
      },
    ];
    expect(functions.map((fn) => factsOf(fn).kind)).to.deep.equal([
      'class',
      'native',
      'unknown',
      'unknown',
      'function',
    ]);
  });

  const read = (source) => factsOf(new Function(`return new (class { #p; ${source} })().m`)());

  it('follows this through variables, patterns and operators, and not past a name that shadows it', () => {
    const bodies = {
      'const self = this; self.a': ['a'],
      'let x; x = c ? this : y; const z = x; z.a': ['a'],
      'const { a, b: { c } } = this': ['a', 'b'],
      'let x; x ??= this; x.a': ['a'],
      '((self) => self.a)(this)': ['a'],
      'const self = this; [1].map((self) => self.a); { let self; self.b } self.c': ['c'],
      '{ var self = this } try {} catch (self) { self.a } self[`b`]': ['b'],
      'const self = this; return { self: 1 }.self.a': [],
    };
    for (const [body, keys] of Object.entries(bodies))
      expect([...read(`m() { ${body} }`).keyUse.onThis], body).to.have.members(keys);
  });

  it("follows a closure's variables likewise", () => {
    const { closureUse } = read('m() { const me = self, { b } = me; [1].map((self) => self.no); return me["a"]; }');
    expect([...closureUse.keys]).to.have.members(['a', 'b']);
  });

  it('reads private methods, sloppy code and import.meta', () => {
    const functions = [
      new (class {
        #m() {
          return this.a;
        }
        m = this.#m;
      })().m,
      new Function('with (this.a) return 010'),
      () => import.meta.a,
    ];
    expect(functions.map((fn) => factsOf(fn).kind)).to.deep.equal(['function', 'function', 'arrow']);
  });

  it('takes what it cannot read as unknown, and never as native', () => {
    const sources = [
      '',
      '\u200b',
      'function () { a |> b }',
      `() => ${'['.repeat(1e5)}${']'.repeat(1e5)}`,
      'function ProxyObject() {\n    [native code]\n}',
      '1',
    ];
    const { toString } = Function.prototype;
    try {
      for (const source of sources) {
        Function.prototype.toString = () => source;
        expect(factsOf(() => {}).kind, source.slice(0, 40)).to.equal('unknown');
      }
    } finally {
      Function.prototype.toString = toString;
    }
  });

  it('reads very long functions (slow)', () => {
    const bodies = [
      'a.default / 2;\n'.repeat(30_000),
      `a = '${'"a",'.repeat(2_500_000)}'`,
      `a(${'this,'.repeat(30_000)})`,
      `[${'1,'.repeat(200_000)}].map((b) => b)`,
      Array.from({ length: 30_000 }, (_, index) => `const v${index} = this.k${index}`).join(';'),
    ];
    for (const body of bodies) expect(read(`m(a) { ${body}; return this.#p }`).privateUse.hasNames).to.equal(true);
  });

  it('parses the source of an inline function once', () => {
    const make = () =>
      function () {
        return this.a;
      };
    expect(factsOf(make())).to.equal(factsOf(make()));
  });
});
