import { expect } from 'chai';
import { node, program } from '../support/processes.mjs';

const PRELUDE = `const { createView } = await import('selfview');
  class Till {
    #coins = 3;
    keys = { total: () => this.total() };
    fee() { return 1; }
    total() { return this.#coins + this.fee(); }
    press() { return this.keys.total(); }
  }`;
const printed = (expression) =>
  node(program(`${PRELUDE} console.log(${expression})`, '--import', './spec/support/no-source.mjs')).trim();

describe('on a runtime that gives no source', () => {
  it('a method runs on the original, lent', () => {
    expect(printed('createView(new Till(), { fee: () => 10 }).press()')).to.equal('13');
  });

  it('super works', () => {
    expect(printed('createView(new Till(), { fee() { return super.fee() + 1; } }).total()')).to.equal('5');
  });

  it('a class is still known as one', () => {
    expect(printed('(() => { class Empty {} return createView({ Empty }).Empty === Empty; })()')).to.equal('true');
  });
});
