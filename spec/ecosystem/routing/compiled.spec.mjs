import { expect } from 'chai';
import esbuild from 'esbuild';
import { createView, explain } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';
import ts from 'typescript';
import { labelled } from '../../support/classes.mjs';
import { refused, shapeOf } from '../../support/helpers.mjs';
import { forEachBuild } from './builds.mjs';

forEachBuild('classes', new URL('fixture.mjs', import.meta.url), (classes) => {
  afterEach(restoreDoubles);

  it('have their private state in a double', () => {
    expect(createDouble(new classes.Account(), labelled('fake')).report()).to.equal('fake:Ann:7');
  });

  for (const name of ['loud', 'loudByKey', 'loudMixin']) {
    it(`reach super from an async override: ${name}`, async () => {
      expect(await createView(new classes.Account(), classes[name]()).later()).to.equal('real7!');
    });
  }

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
