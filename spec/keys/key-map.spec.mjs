import { expect } from 'chai';
import { KeyMap, defineView, sameValue } from 'selfview';
import { refused } from '../support/helpers.mjs';

const [Required, Optional] = [defineView({}), defineView({})];

describe('sameValue', () => {
  it('compares originals as Map compares keys', () => {
    const object = {};
    const same = [
      [Required('a'), 'a'],
      [Required(object), Optional(object)],
      [Required(NaN), NaN],
      [Required(0), -0],
      [null, null],
    ];
    const different = [
      [Required(1), '1'],
      [Required({}), {}],
      [null, undefined],
    ];
    expect([...same, ...different].map(([a, b]) => sameValue(a, b))).to.deep.equal([
      ...same.map(() => true),
      ...different.map(() => false),
    ]);
  });
});

describe('KeyMap', () => {
  it('keeps the first key as it was given', () => {
    const name = Required('name');
    const map = new KeyMap([
      [name, 1],
      ['age', 2],
      [Optional('name'), 3],
      [Required('age'), 4],
    ]);
    const visited = [];
    map.forEach((value, key, self) => visited.push(key, value, self));
    expect(visited).to.have.ordered.members([name, 3, map, 'age', 4, map]);
    expect([...map.keys()]).to.have.ordered.members([name, 'age']);
    expect(map.getKey('name')).to.equal(name);
    expect(map.getKey(Optional('age'))).to.equal('age');
    expect(map.getKey('none')).to.equal(undefined);
  });

  it('forgets the marker with the entry', () => {
    const map = new KeyMap([
      [Required('a'), 1],
      [Required('b'), 2],
    ]);
    expect(map.delete('a')).to.equal(true);
    expect(map.delete('a')).to.equal(false);
    expect(map.set('a', 3).getKey('a')).to.equal('a');
    map.clear();
    expect(map.size).to.equal(0);
    expect(map.has('b')).to.equal(false);
    expect(map.set('b', 1).getKey('b')).to.equal('b');
  });

  it('takes any key', () => {
    const keys = [NaN, 0, undefined, null, {}, Symbol('s'), 1n];
    const map = new KeyMap(keys.map((key, index) => [key === undefined || key === null ? key : Required(key), index]));
    expect(keys.map((key) => map.get(key))).to.deep.equal([...keys.keys()]);
    expect(map.get(-0)).to.equal(1);
    expect(new KeyMap(null).size).to.equal(0);
  });

  it('inserts only where a key is missing', () => {
    const map = new KeyMap([[Required('a'), 1]]);
    expect(map.getOrInsert('a', 2)).to.equal(1);
    expect(map.getOrInsertComputed(Required('b'), (key) => `${key}!`)).to.equal('b!');
    expect(map.get('b')).to.equal('b!');
  });

  it('refuses an entry that is no pair', () => {
    refused(() => new KeyMap(['ab']), 'INVALID_ENTRY', /'ab'/);
  });
});
