import { readFileSync } from 'node:fs';
import babel from '@babel/core';
import swc from '@swc/core';
import { expect } from 'chai';
import esbuild from 'esbuild';
import { createView, explain } from 'selfview';
import ts from 'typescript';
import { labelled } from '../../support/classes.mjs';
import { refused, shapeOf } from '../../support/helpers.mjs';
import { ecosystem } from '../../support/processes.mjs';

const source = readFileSync(new URL('fixture.mjs', import.meta.url), 'utf8');
const tsc = (target) => () => ts.transpileModule(source, { compilerOptions: { target, module: 'esnext' } }).outputText;
const preset = (targets) => () =>
  babel.transformSync(source, { cwd: ecosystem, presets: [['@babel/preset-env', { targets, modules: false }]] }).code;
const bySwc = (target) => () => swc.transformSync(source, { jsc: { target } }).code;
const byEsbuild = (target) => () => esbuild.transformSync(source, { target }).code;

const compilers = {
  'no compiler': () => source,
  'tsc for ES2021': tsc('es2021'),
  'tsc for ES2015': tsc('es2015'),
  'esbuild for ES2021': byEsbuild('es2021'),
  'esbuild for ES2016': byEsbuild('es2016'),
  'Babel for Node 10': preset('node 10'),
  'Babel for ES5': preset('ie 11'),
  'SWC for ES2020': bySwc('es2020'),
  'SWC for ES5': bySwc('es5'),
};
const minifiers = {
  '': (code) => code,
  ', minified by esbuild': (code) => esbuild.transformSync(code, { minify: true, format: 'esm' }).code,
  ', minified by SWC': (code) => swc.minifySync(code, { module: true, compress: true, mangle: true }).code,
};

for (const [compiler, compile] of Object.entries(compilers)) {
  for (const [minifier, minify] of Object.entries(minifiers)) {
    describe(`classes from ${compiler}${minifier}`, () => {
      let classes;
      before(async () => {
        classes = await import(`data:text/javascript,${encodeURIComponent(minify(compile()))}`);
      });

      it('reach private state through a member that returns this', () => {
        const view = createView(new classes.Chain(), labelled('fake'));
        expect(view.links()).to.equal(3);
        expect(view.first()).to.equal('fake');
      });

      it('reach overrides from a private arrow function behind a getter', () => {
        expect(createView(new classes.Chain(), labelled('fake')).onPull()).to.equal('fake');
      });

      it('reach overrides from a closure that a constructor gives its base', () => {
        expect(createView(new classes.LabelTask(), labelled('fake')).run()).to.equal('fake');
        expect(createView(new classes.LabelHook(), labelled('fake')).run()).to.equal('fake');
      });

      it('reach overrides from every kind of member', async () => {
        const { Account, Savings } = classes;
        const account = new Savings();
        const before = shapeOf(account);
        const view = createView(account, { ...labelled('fake'), owner: 'Bob' }, { locals: { guest: 'Cy' } });
        const streamed = [];
        for await (const item of view.stream()) streamed.push(item);
        expect({
          chained: view.deposit(0) === view,
          balance: view.balance,
          report: view.report(),
          heading: view.heading(),
          rendered: view.rendered(),
          click: view.click(),
          sum: view.sum([1]),
          equals: view.equals(createView(new Account())),
          later: await view.later(),
          lines: [...view.lines()],
          streamed,
          rate: view.rate(),
          number: createView(Account, { unit: () => 'fake' }).number(),
        }).to.deep.equal({
          chained: true,
          balance: 7,
          report: 'savings fake:Bob:7',
          heading: 'fake',
          rendered: 'fake/Cy',
          click: 'fake',
          sum: ['8fake'],
          equals: true,
          later: 'fake7',
          lines: [7, 'fake'],
          streamed: [7, 'fake'],
          rate: '2fake',
          number: 'no.fake',
        });
        expect(shapeOf(account)).to.deep.equal(before);
      });

      it('give no wrong answer when frozen', () => {
        const view = createView(Object.freeze(new classes.Account()), labelled('fake'));
        expect(view.balance).to.equal(7);
        expect(view.title()).to.equal('<fake>');
        for (const key of ['report', 'heading', 'rendered', 'click']) refused(() => view[key](), 'LOAN_IMPOSSIBLE');
      });

      it('run on the view where they are ordinary', () => {
        expect(explain(createView(new classes.Plain())).filter(({ runsOn }) => runsOn !== 'view')).to.deep.equal([]);
      });
    });
  }
}

describe('an arrow function in an accessor field', () => {
  const code = "export class Button { accessor onClick = () => this.label(); label() { return 'real'; } }";
  const outputs = {
    'tsc for ES2022': () =>
      ts.transpileModule(code, { compilerOptions: { target: 'es2022', module: 'esnext' } }).outputText,
    'tsc for ES2015': () =>
      ts.transpileModule(code, { compilerOptions: { target: 'es2015', module: 'esnext' } }).outputText,
    esbuild: () => esbuild.transformSync(code, { target: 'es2022' }).code,
  };
  for (const [compiler, compile] of Object.entries(outputs)) {
    it(`sees the overrides, from ${compiler}`, async () => {
      const { Button } = await import(`data:text/javascript,${encodeURIComponent(compile())}`);
      expect(createView(new Button(), labelled('fake')).onClick()).to.equal('fake');
    });
  }
});
