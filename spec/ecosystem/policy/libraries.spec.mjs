import { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { Expose, instanceToPlain } from 'class-transformer';
import { IsEmail, MinLength, validateSync } from 'class-validator';
import mongoose from 'mongoose';
import { isView, original } from 'selfview';
import { definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

const [no, yes] = [() => false, () => true];

describe('a policy over Mongoose documents', () => {
  const schema = new mongoose.Schema({
    name: String,
    salary: Number,
    hired: Date,
    tags: [String],
    address: { city: String },
    boss: { type: 'ObjectId', ref: 'Person' },
  });
  schema.virtual('monthly').get(function () {
    return this.salary / 12;
  });
  const Person = new mongoose.Mongoose().model('Person', schema);
  const make = () =>
    new Person({
      name: 'Ben',
      salary: 700200,
      hired: 0,
      tags: ['a'],
      address: { city: 'Ely' },
      boss: new Person({ name: 'Ann', salary: 900100 }),
    });
  const view = (rule, person = make()) => definePolicy().rule(Person, rule).view(person, {});

  it('hides a path from reads, virtuals, JSON and printing, also in a populated document', () => {
    const seen = view({ visible: { salary: no } });
    expect(seen.salary).to.equal(undefined);
    expect(seen.monthly).to.deep.equal(NaN);
    expect(seen.boss.salary).to.equal(undefined);
    expect(seen.boss.name).to.equal('Ann');
    expect(seen.address.city).to.equal('Ely');
    expect([...seen.tags]).to.deep.equal(['a']);
    for (const text of [JSON.stringify(original(seen)), inspect(original(seen), { depth: 5 })])
      expect(text).to.include('700200').and.include('900100');
    for (const text of [JSON.stringify(seen), inspect(seen, { depth: 5 })])
      expect(text)
        .to.include('Ann')
        .and.include(original(seen).id)
        .and.not.match(/700200|900100/);
    expect(JSON.parse(JSON.stringify(view({}, original(seen))))).to.deep.equal(
      JSON.parse(JSON.stringify(original(seen))),
    );
  });

  it('lets Mongoose track an allowed write, and not a refused one', () => {
    const person = Person.hydrate(make().toObject({ depopulate: true }));
    const seen = view({ writable: { '*': no, name: yes, tags: yes } }, person);
    seen.name = 'Benjamin';
    seen.tags.push('b');
    refused(() => {
      seen.salary = 1;
    }, 'WRITE_REFUSED');
    const { address } = seen;
    refused(() => {
      address.city = 'Rye';
    }, 'WRITE_REFUSED');
    expect(person.modifiedPaths().sort()).to.deep.equal(['name', 'tags']);
    expect(person.name).to.equal('Benjamin');
    expect([...person.tags]).to.deep.equal(['a', 'b']);
    expect(person.address.city).to.equal('Ely');
    expect([person._doc, person.$__, person._doc.tags].some(isView)).to.equal(false);
  });

  it("follows a rule into the raw store, and lets '*' close that", () => {
    expect(view({ visible: { salary: no } })._doc)
      .to.include({ name: 'Ben' })
      .and.not.have.property('salary');
    const seen = view({ visible: { '*': no, name: yes, boss: yes } });
    expect(seen._doc).to.equal(undefined);
    expect(seen.name).to.equal('Ben');
    expect(JSON.stringify(seen)).to.equal('{"name":"Ben","boss":{"name":"Ann"}}');
    expect(inspect(original(seen))).to.match(/700200|900100/);
    expect(inspect(seen)).not.to.match(/700200|900100/);
  });

  it('serves nested paths and lists that an allow-list names', () => {
    const person = make();
    const named = { '*': no, address: yes, tags: yes };
    const seen = view({ visible: named, writable: named }, person);
    seen.address.city = 'Rye';
    seen.tags.push('b');
    expect(seen.address.city).to.equal('Rye');
    expect(person.address.city).to.equal('Rye');
    expect(JSON.stringify(seen)).to.equal('{"tags":["a","b"],"address":{"city":"Rye"}}');
    expect(seen.tags.map(() => seen._doc)).to.have.ordered.members([undefined, undefined]);
  });
});

describe('a policy over an EventEmitter', () => {
  it('gives every listener views, and removes listeners', () => {
    const emitter = new EventEmitter();
    const seen = definePolicy()
      .ruleWhen((row) => 'secret' in row, { visible: { secret: no } })
      .view(emitter, {});
    const heard = [];
    const listener = (row) => heard.push({ ...row });
    seen.on('row', listener).once('row', listener);
    emitter.emit('row', { id: 1, secret: 2 });
    seen.off('row', listener);
    expect(heard).to.deep.equal([{ id: 1 }, { id: 1 }]);
    expect(emitter.listenerCount('row')).to.equal(0);
  });
});

describe('a policy with class-validator and class-transformer', () => {
  class User {
    name = 'A';
    email = 'nonsense';
    friends = [];
    joined = new Date(0);
    get contact() {
      return `${this.name} ${this.email}`;
    }
  }
  MinLength(2)(User.prototype, 'name');
  IsEmail()(User.prototype, 'email');
  Expose()(User.prototype, 'contact');
  const make = () =>
    definePolicy()
      .rule(User, { visible: { email: no } })
      .view(Object.assign(new User(), { friends: [new User()] }), {});

  it('validates what the viewer sees', () => {
    const errors = validateSync(make(), { skipMissingProperties: true });
    expect(errors.map(({ property }) => property)).to.deep.equal(['name']);
    expect(JSON.stringify(validateSync(original(make())))).to.include('nonsense');
    expect(JSON.stringify(validateSync(make()))).not.to.include('nonsense');
  });

  it('transforms what the viewer sees', () => {
    const plain = { name: 'A', friends: [], joined: new Date(0), contact: 'A undefined' };
    expect(instanceToPlain(make())).to.deep.equal({ ...plain, friends: [plain] });
  });
});
