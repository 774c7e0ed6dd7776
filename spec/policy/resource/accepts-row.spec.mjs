import { expect } from 'chai';
import { assign, defineModel, definePolicy } from 'selfview/policy';
import { z } from 'zod';
import { refused, rejected } from '../../support/helpers.mjs';
import { KINDS, PATCHES, WRITES, strict } from '../../support/policies.mjs';

const OPEN = { start: true, end: true, notes: true };
const isInOrder = (_, next) => next.start < next.end;
const fields = () => ({ start: 1, end: 10, notes: { text: '' }, secret: 5 });
const Stay = defineModel('Stay', { json: ['notes'] });
const as = { as: Stay };
const policyWith = (acceptsRow, more) =>
  strict().rule(Stay, { visible: OPEN, writable: OPEN, creatable: OPEN, acceptsRow, ...more });

for (const [kind, give] of Object.entries(KINDS)) {
  describe(`acceptsRow, for ${kind},`, () => {
    function open(acceptsRow) {
      const policy = strict();
      return { policy, ...give(policy, { visible: OPEN, writable: OPEN, acceptsRow }, fields()) };
    }

    for (const [way, write] of Object.entries(WRITES)) {
      it(`refuses a write by ${way}, and nothing is changed`, async () => {
        const { policy, row, options } = open(isInOrder);
        await rejected(write(policy, row, {}, { end: 0 }, options), 'WRITE_REFUSED', /acceptsRow/);
        expect({ ...row }).to.deep.equal(fields());
      });

      it(`gets the row as it will be and as it was, by ${way}`, async () => {
        const seen = [];
        const { policy, row, options } = open((_, next, before) => seen.push([next.end, before.end]) > 0);
        await write(policy, row, {}, { end: 11 }, options);
        expect(seen).to.deep.equal([[11, 10]]);
      });
    }

    for (const [way, write] of Object.entries(PATCHES)) {
      it(`judges all the keys of a patch together, by ${way}`, async () => {
        const { policy, row, options } = open(isInOrder);
        await write(policy, row, {}, { start: 20, end: 30 }, options);
        expect(row.start).to.equal(20);
      });

      it(`is not asked if ${way} changes nothing`, async () => {
        const { policy, row, options } = open(() => false);
        await write(policy, row, {}, { start: 1 }, options);
        expect({ ...row }).to.deep.equal(fields());
      });
    }
  });
}

describe('acceptsRow', () => {
  it("can use an entity's getters", () => {
    class Visit {
      start = 1;
      end = 10;
      get nights() {
        return this.end - this.start;
      }
    }
    const policy = strict().rule(Visit, { writable: { end: true }, acceptsRow: (_, next) => next.nights > 0 });
    refused(() => assign(policy.view(new Visit(), {}), { end: 1 }), 'WRITE_REFUSED');
  });

  class Booking {
    start = 1;
    end = 5;
    _room = 1;
    set nights(nights) {
      this.end = this.start + nights;
    }
    set room(room) {
      this._room = room;
    }
    get floor() {
      return Math.floor(this._room / 100);
    }
  }
  for (const patch of [{ nights: -3 }, { room: 200 }]) {
    it(`sees the fields that the setter of ${Object.keys(patch)} assigns, while the entity does not`, () => {
      const acceptsRow = (_, next) => next.start < next.end && next.floor === 0;
      const booking = new Booking();
      const view = strict()
        .rule(Booking, { writable: { nights: true, room: true }, acceptsRow })
        .view(booking, {});
      refused(() => assign(view, patch), 'WRITE_REFUSED', /acceptsRow/);
      expect(booking).to.deep.equal(new Booking());
    });
  }

  const log = [];
  const note = (value) => log.push(value);
  class Logged {
    entries = log;
    set fromBase(value) {
      note(value);
    }
    note(value) {
      note(value);
    }
  }
  class Setters extends Logged {
    last = 0;
    set byFunction(value) {
      this.last = note(value);
    }
    set byMethod(value) {
      this.note(value);
    }
    set bySuper(value) {
      super.fromBase = value;
    }
    set intoField(value) {
      this.entries[this.entries.length] = value;
    }
    set intoClosure(value) {
      log[log.length] = value;
    }
    set byComputedKey(value) {
      const key = ['from', 'Base'].join('');
      this[key] = value;
    }
    set intoSetter(value) {
      this.last = this.fromBase = value;
    }
  }
  for (const key of Object.getOwnPropertyNames(Setters.prototype).filter((name) => name !== 'constructor')) {
    it(`runs no setter with other effects for a write that it refuses: ${key}`, () => {
      log.length = 0;
      const policy = strict().rule(Setters, { writable: { [key]: true }, acceptsRow: () => false });
      refused(() => assign(policy.view(new Setters(), {}), { [key]: 1 }), 'WRITE_REFUSED', /acceptsRow/);
      expect(log).to.deep.equal([]);
    });
  }

  it('runs no setter of a private field for a write that it refuses', () => {
    class Safe {
      #code = 1;
      get code() {
        return this.#code;
      }
      set code(code) {
        this.#code = code;
      }
    }
    const safe = new Safe();
    const policy = strict().rule(Safe, { writable: { code: true }, acceptsRow: () => false });
    refused(() => assign(policy.view(safe, {}), { code: 2 }), 'WRITE_REFUSED', /acceptsRow/);
    expect(safe.code).to.equal(1);
  });

  it('asks each of two checks', () => {
    const policy = policyWith(() => true).rule(Stay, { acceptsRow: isInOrder });
    refused(() => policy.changes(fields(), {}, { end: 0 }, as), 'WRITE_REFUSED', /acceptsRow/);
  });

  it('asks a second check when an async one has agreed', () => {
    const policy = policyWith(async () => true).rule(Stay, { acceptsRow: async () => false });
    return rejected(policy.changesAsync(fields(), {}, { end: 0 }, as), 'WRITE_REFUSED', /acceptsRow/);
  });

  it('judges a new row, which has no before', () => {
    const policy = policyWith((_, next, before) => before !== undefined || next.start < next.end);
    refused(() => policy.newRow({ start: 5 }, {}, { end: 1 }, as), 'WRITE_REFUSED');
  });

  it('judges a part of a JSON column', () => {
    const view = policyWith((_, next) => next.notes.text === '').view(fields(), {}, as);
    refused(() => assign(view, { 'notes.text': 'x' }), 'WRITE_REFUSED', /refuses the row/);
  });

  it('lets no data change in place, where it could not be judged', () => {
    refused(() => (policyWith(isInOrder).view(fields(), {}, as).notes.text = 'x'), 'WRITE_REFUSED', /in place/);
  });

  it('fails for a column that was not selected', () => {
    refused(() => policyWith(isInOrder).changes({ end: 10 }, {}, { end: 11 }, as), 'RULE_FAILED');
  });

  it('may be async in the async functions, and gets the outputs of async schemas', async () => {
    const end = z.string().transform(async (text) => Number(text));
    const policy = policyWith(async (_, next) => next.end === 11, { accepts: { end } });
    expect(await policy.changesAsync(fields(), {}, { end: '11' }, as)).to.deep.equal({ end: 11 });
  });

  it('is refused in an open policy', () => {
    refused(() => definePolicy().rule(class {}, { acceptsRow: () => true }), 'INVALID_RULE', /strict/);
  });

  describe('that is a schema', () => {
    const issuesOf = (schema, more) =>
      refused(() => policyWith(schema, more).changes(fields(), {}, { end: 11 }, as), 'INVALID_VALUE').cause;
    const HIDDEN = [{ message: 'A value that this viewer does not see is not valid' }];

    it('reports every issue', () => {
      expect(issuesOf(z.object({ start: z.string(), end: z.string() })).map(({ path }) => path)).to.deep.equal([
        ['start'],
        ['end'],
      ]);
    });

    it('reports a column that a new row lacks', () => {
      const create = () => policyWith(z.object({ end: z.number() })).newRow({}, {}, { start: 1 }, as);
      expect(refused(create, 'INVALID_VALUE').member).to.equal('end');
    });

    const blind = { visible: { start: true }, writable: { end: true }, creatable: { start: true, end: true } };
    const pathsOf = (issues) => issues.map(({ path }) => path);

    it('reports a hidden key that the viewer has just sent', () => {
      expect(pathsOf(issuesOf(z.object({ end: z.string() }), blind))).to.deep.equal([['end']]);
    });

    for (const [what, fixed, paths] of [
      ['reports a hidden key that a new row lacks', {}, [['secret']]],
      ['tells nothing of a hidden key that the server gave a new row', { secret: 5 }, [undefined]],
    ]) {
      it(what, () => {
        const create = () => policyWith(z.object({ secret: z.string() }), blind).newRow(fixed, {}, { start: 1 }, as);
        expect(pathsOf(refused(create, 'INVALID_VALUE').cause)).to.deep.equal(paths);
      });
    }

    it('tells nothing of a hidden key that a stored row lacks', () => {
      expect(issuesOf(z.object({ token: z.string() }))).to.deep.equal(HIDDEN);
    });

    it('reports an issue of the whole row that names no key', () => {
      const schema = z.any().refine(() => false, 'Too long a stay');
      expect(issuesOf(schema)).to.deep.equal([{ message: 'Too long a stay', path: [] }]);
    });

    it('reports a visible key of a JSON column', () => {
      const schema = z.object({ notes: z.object({ text: z.number() }) });
      expect(pathsOf(issuesOf(schema))).to.deep.equal([['notes', 'text']]);
    });

    it('reports a path that leads below a missing value', () => {
      const schema = z.any().refine(() => false, { path: ['notes', 'tags', 'first'] });
      expect(pathsOf(issuesOf(schema))).to.deep.equal([['notes', 'tags', 'first']]);
    });

    for (const [key, paths] of [
      ['text', [['notes', '0', 'text']]],
      ['pin', [undefined]],
    ]) {
      it(`goes by the rule for ${key} in the items of a list`, () => {
        const schema = z.object({ notes: z.array(z.object({ [key]: z.number() })) });
        const policy = policyWith(schema, { visible: { ...OPEN, 'notes.pin': false } });
        const change = () => policy.changes({ ...fields(), notes: [{ text: '', pin: '' }] }, {}, { end: 11 }, as);
        expect(pathsOf(refused(change, 'INVALID_VALUE').cause)).to.deep.equal(paths);
      });
    }

    it('tells nothing of a key whose permission throws', () => {
      const visible = { ...OPEN, secret: (_, row) => row.owner.isPublic };
      expect(issuesOf(z.object({ secret: z.string() }), { visible })).to.deep.equal(HIDDEN);
    });

    it('tells nothing of a hidden key', () => expect(issuesOf(z.object({ secret: z.string() }))).to.deep.equal(HIDDEN));

    it('tells nothing of a hidden part', () => {
      const visible = { ...OPEN, 'notes.text': false };
      expect(issuesOf(z.object({ notes: z.object({ text: z.number() }) }), { visible })).to.deep.equal(HIDDEN);
    });

    it('tells nothing of a hidden key that an issue of the whole row lists', () => {
      expect(issuesOf(z.strictObject({ start: z.any(), end: z.any(), notes: z.any() }))).to.deep.equal(HIDDEN);
    });

    it('tells nothing of a hidden key that an issue of a column lists', () => {
      const visible = { ...OPEN, 'notes.text': false };
      expect(issuesOf(z.object({ notes: z.strictObject({}) }), { visible })).to.deep.equal(HIDDEN);
    });

    it('has no say in what is stored', () => {
      const policy = policyWith(z.object({ end: z.number().transform(String) }));
      expect(policy.changes(fields(), {}, { end: 11 }, as)).to.deep.equal({ end: 11 });
    });
  });
});
