import { createRequire } from 'node:module';
import { expect } from 'chai';
import { definePolicy } from 'selfview/policy';
import ts from 'typescript';
import { refused } from '../../support/helpers.mjs';

const source = `
  import { callableBy, visibleTo, writableBy } from 'selfview/policy';
  const doctor = (user: { doctor?: boolean }) => user.doctor;
  export class Patient {
    @writableBy(doctor) name = 'Ann';
    @visibleTo(doctor) diagnosis = 'flu';
    @visibleTo(doctor) accessor dose = 2;
    @visibleTo(doctor) get risk() { return 'low'; }
    @visibleTo(doctor) discharge() {}
    @callableBy(doctor) summary() { return this.diagnosis; }
  }
  export class Inpatient extends Patient {
    @visibleTo(doctor) ward = 4;
  }
  export class Visitor extends Patient { ward = 5; }`;

for (const experimentalDecorators of [false, true]) {
  describe(`${experimentalDecorators ? 'experimental' : 'standard'} decorators, as tsc compiles them`, () => {
    const classes = {};
    const see = (object, user = {}) => definePolicy().view(object, user);
    before(() => {
      const { outputText } = ts.transpileModule(source, {
        compilerOptions: { target: 'es2022', module: 'commonjs', experimentalDecorators },
      });
      new Function('require', 'exports', outputText)(createRequire(import.meta.url), classes);
    });

    it('hold for an object that no constructor made', () => {
      expect(see(Object.assign(Object.create(classes.Inpatient.prototype), { diagnosis: 'flu' })).diagnosis).to.equal(
        undefined,
      );
    });

    it('list a method for a strict policy too', () => {
      const strict = (user) => definePolicy({ strict: true }).view(new classes.Inpatient(), user);
      expect(strict({ doctor: true }).summary()).to.equal('flu');
      expect(strict({ doctor: true }).name).to.equal(undefined);
      refused(() => strict({}).summary(), 'CALL_REFUSED');
    });

    it('declare rules that subclasses inherit, and siblings do not', () => {
      const read = ({ name, diagnosis, dose, risk, ward, discharge }) => [
        name,
        diagnosis,
        dose,
        risk,
        ward,
        typeof discharge,
      ];
      expect(read(see(new classes.Inpatient()))).to.deep.equal([
        'Ann',
        undefined,
        undefined,
        undefined,
        undefined,
        'undefined',
      ]);
      expect(read(see(new classes.Inpatient(), { doctor: true }))).to.deep.equal([
        'Ann',
        'flu',
        2,
        'low',
        4,
        'function',
      ]);
      expect(see(new classes.Visitor()).ward).to.equal(5);
      refused(() => {
        see(new classes.Visitor()).name = 'x';
      }, 'WRITE_REFUSED');
    });
  });
}

describe('a standard decorator whose class is replaced by a wrapper function', () => {
  const wrapped = `
    import { visibleTo } from 'selfview/policy';
    const wrap = (Class: any): any => function () { return new Class(); };
    @wrap export class Account { name = 'Ann'; @visibleTo(false) hash = 'SECRET'; }`;

  it('hides its member', () => {
    const { outputText } = ts.transpileModule(wrapped, { compilerOptions: { target: 'es2022', module: 'commonjs' } });
    const classes = {};
    new Function('require', 'exports', outputText)(createRequire(import.meta.url), classes);
    expect({ ...definePolicy().view(new classes.Account(), {}) }).to.deep.equal({ name: 'Ann' });
  });
});
