import { expect } from 'chai';
import { assign } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { Entity, strict } from '../../support/policies.mjs';
import { member } from '../../support/tasks.mjs';

class Order extends Entity {}
class Line extends Entity {}
class Money extends Entity {
  toJSON() {
    return this.text;
  }
}

const OPEN = { visible: { lines: true }, writable: { lines: true } };
const HIDES_COST = { ...OPEN, visible: { lines: true, 'lines.cost': false } };
const EDITS_TEXT = { visible: { lines: true }, writable: { 'lines.text': true } };
const LINE = { visibleIf: (_, line) => !line.isHidden, visible: { id: true, text: true }, writable: { text: true } };

/** An order with some lines. `send` patches them, and gives the stored list. */
function orderWith(lines, rule = OPEN) {
  const order = new Order({ lines });
  const view = strict().rule(Order, rule).rule(Line, LINE).view(order, member);
  const patch = (body) => (assign(view, body), order.lines);
  function refuses(sent, words, key = 'lines') {
    const before = JSON.stringify(order);
    expect(refused(() => patch({ lines: sent }), 'WRITE_REFUSED', words).member).to.equal(key);
    expect(JSON.stringify(order)).to.equal(before);
  }
  return { view, patch, refuses, send: (sent) => patch({ lines: sent }) };
}

const texts = (...list) => list.map((text) => ({ text }));
/** Items whose hidden costs are 1, 2, 3 and so on. */
const costed = (...list) => list.map((text, at) => ({ text, cost: at + 1 }));
const costsOf = (lines) => lines.map(({ cost }) => cost);

describe('a patched list of items with hidden parts', () => {
  it('keeps those parts when items move', () => {
    expect(costsOf(orderWith(costed('a', 'b', 'c'), HIDES_COST).send(texts('c', 'a', 'b')))).to.deep.equal([3, 1, 2]);
  });

  it('takes a new item beside the unchanged ones', () => {
    const lines = orderWith(costed('a'), HIDES_COST).send(texts('a', 'b'));
    expect(lines).to.deep.equal([{ text: 'a', cost: 1 }, { text: 'b' }]);
  });

  it('keeps items that look the same, if none has moved', () => {
    const lines = orderWith(costed('a', 'a', 'b'), HIDES_COST).send(texts('a', 'a'));
    expect(lines).to.deep.equal(costed('a', 'a'));
  });

  const UNCERTAIN = {
    'removes one of two items that look the same': [['a', 'a'], ['a']],
    'doubles an item': [['a'], ['a', 'a']],
    'moves two items that look the same': [
      ['a', 'a', 'b'],
      ['b', 'a', 'a'],
    ],
  };
  for (const [title, [stored, sent]] of Object.entries(UNCERTAIN)) {
    it(`refuses a patch that ${title}`, () => {
      orderWith(costed(...stored), HIDES_COST).refuses(texts(...sent), /cannot be matched/);
    });
  }

  it('tells such items apart by their views', () => {
    const { view, send } = orderWith(costed('a', 'a', 'a'), HIDES_COST);
    expect(costsOf(send([view.lines[2], view.lines[0]]))).to.deep.equal([3, 1]);
  });

  it('tells such items apart by their originals', () => {
    const lines = costed('a', 'a');
    expect(costsOf(orderWith(lines, HIDES_COST).send(lines.toReversed()))).to.deep.equal([2, 1]);
  });

  it('matches data with the item that was not sent as a view', () => {
    const { view, send } = orderWith(costed('a', 'a'), HIDES_COST);
    expect(costsOf(send([view.lines[1], { text: 'a' }]))).to.deep.equal([2, 1]);
  });

  it('does not match items by an id that is null', () => {
    const unsaved = (items) => items.map((item) => ({ id: null, ...item }));
    const lines = orderWith(unsaved(costed('a', 'b')), HIDES_COST).send(unsaved(texts('b', 'a')));
    expect(costsOf(lines)).to.deep.equal([2, 1]);
  });

  it('matches items by an _id that is a value object', () => {
    const stored = costed('a', 'b').map((item) => ({ _id: new Money({ text: item.text }), ...item }));
    const lines = orderWith(stored, HIDES_COST).send([{ _id: 'b', text: 'edited' }]);
    expect(lines).to.deep.equal([{ _id: new Money({ text: 'b' }), text: 'edited', cost: 2 }]);
  });
});

describe('a patched list of which only a part is writable', () => {
  it('takes a changed item without an id for an edit', () => {
    expect(orderWith(texts('a', 'b'), EDITS_TEXT).send(texts('a', 'x'))).to.deep.equal(texts('a', 'x'));
  });

  const SENT = { moved: ['a', 'c', 'b'], removed: ['a', 'b'], added: ['a', 'b', 'c', 'd'] };
  for (const [change, sent] of Object.entries(SENT)) {
    it(`is refused if an item is ${change}`, () => {
      orderWith(texts('a', 'b', 'c'), EDITS_TEXT).refuses(texts(...sent), /writable/);
    });
  }
});

describe('the items of a patched list', () => {
  const DOTTED = { ...OPEN, visible: { lines: true, 'lines.text': true } };

  it('drops a key that an item without an id leaves out', () => {
    expect(orderWith([{ text: 'a', note: 'n' }], DOTTED).send(texts('b'))).to.deep.equal(texts('b'));
  });

  it('takes a new item in front of an old one', () => {
    expect(orderWith([{ id: 1, text: 'a' }], HIDES_COST).send([{ text: 'b' }, { id: 1 }])).to.deep.equal([
      { text: 'b' },
      { id: 1, text: 'a' },
    ]);
  });

  it('removes one of two items that look the same', () => {
    expect(orderWith(texts('a', 'a')).send(texts('a'))).to.deep.equal(texts('a'));
  });

  it('keeps the other items for a dotted key with an index', () => {
    expect(orderWith(texts('a', 'b', 'c')).patch({ 'lines.1.text': 'x' })).to.deep.equal(texts('a', 'x', 'c'));
  });

  it('takes undefined for no change of an item', () => {
    expect(orderWith(['a', 'b']).send([undefined, 'c'])).to.deep.equal(['a', 'c']);
  });

  it('stores null in place of an item', () => {
    expect(orderWith(['a', 'b']).send([null, 'b'])).to.deep.equal([null, 'b']);
  });

  it('fills a hole', () => {
    expect(orderWith([undefined, 'b']).send(['a', 'b'])).to.deep.equal(['a', 'b']);
  });

  for (const [title, item] of Object.entries({ 'a hole': undefined, 'a function': () => {} })) {
    it(`takes the null that JSON has for ${title} for no change`, () => {
      expect(orderWith([item, 'b']).send([null, 'c'])).to.deep.equal([item, 'c']);
    });
  }

  it('keeps a value object whose text comes back', () => {
    const price = new Money({ text: '1.00' });
    expect(orderWith([price]).send(['1.00'])[0]).to.equal(price);
  });

  it('refuses other text in place of a value object', () => {
    orderWith([new Money({ text: '1.00' })]).refuses(['2.00'], /'lines.0'.*instance/);
  });
});

describe('a new item in a patched list', () => {
  const TEXT = '2030-01-31T12:00:00.000Z';
  const [old, date] = [new Date(0), new Date(TEXT)];
  const added = (first, item, rule) => orderWith([first], rule).send([first, item])[1];

  const CASES = {
    'becomes a date after a date': [old, TEXT, date],
    'gets a date where the first item has one': [{ at: old }, { at: TEXT }, { at: date }],
    'gets dates in a nested list': [{ days: [old] }, { days: [TEXT, TEXT] }, { days: [date, date] }],
    'keeps text where the first item has text': [{ at: 'soon' }, { at: TEXT }, { at: TEXT }],
    'keeps text where the first item has an object': [{ at: {} }, { at: TEXT }, { at: TEXT }],
    'keeps text where the first item has a list': [{ at: [old] }, { at: TEXT }, { at: TEXT }],
    'keeps text under a key that the first item lacks': [{ at: old }, { to: TEXT }, { to: TEXT }],
    'keeps text that is not a date': [{ at: old }, { at: 'soon' }, { at: 'soon' }],
    'keeps null where the first item has a date': [{ at: old }, { at: null }, { at: null }],
    'keeps a list where the first item has a date': [{ at: old }, { at: [TEXT] }, { at: [TEXT] }],
    'keeps a list where the first item has an object': [{ at: { 0: old } }, { at: [TEXT] }, { at: [TEXT] }],
    'keeps an object where the first item has a list': [{ at: [old] }, { at: { 0: TEXT } }, { at: { 0: TEXT } }],
    'keeps a date where the first item has an object': [{ at: {} }, { at: date }, { at: date }],
  };
  for (const [title, [first, sent, stored]] of Object.entries(CASES)) {
    it(title, () => expect(added(first, sent)).to.deep.equal(stored));
  }

  it('is like the first item that the viewer sees', () => {
    const lines = orderWith(['{"cost":1}', { at: old }], HIDES_COST).send([{ at: old }, { at: TEXT }]);
    expect(lines[2]).to.deep.equal({ at: date });
  });

  it('does not tell of a date in a hidden part of the first item', () => {
    const rule = { ...HIDES_COST, writable: { lines: true, 'lines.cost': true } };
    expect(added({ cost: old }, { cost: TEXT }, rule)).to.deep.equal({ cost: TEXT });
  });

  it('is refused if it has text where the first item has a value object', () => {
    const { refuses } = orderWith([{ price: new Money({ text: '1.00' }) }]);
    refuses([{ price: '1.00' }, { price: '2.00' }], /'lines.1.price'.*instance/);
  });

  it('is stored as its original if it is a view', () => {
    const [first, spare] = [{ at: old }, { at: TEXT }];
    const order = new Order({ lines: [first], spare });
    const view = strict()
      .rule(Order, { ...OPEN, visible: { lines: true, spare: true } })
      .view(order, member);
    assign(view, { lines: [first, view.spare] });
    expect(order.lines[1]).to.equal(spare);
  });
});

describe('a patched list of children', () => {
  const line = (id, more) => new Line({ id, text: 'a', ...more });

  it('keeps a hidden row in its place when one is added', () => {
    const [hidden, shown, added] = [line(1, { isHidden: true }), line(2), line(3)];
    expect(orderWith([hidden, shown]).send([{ id: 2 }, added])).to.have.ordered.members([hidden, shown, added]);
  });

  it('replaces a child by an instance with the same id', () => {
    const [old, next] = [line(1), line(1, { text: 'b' })];
    expect(orderWith([old]).send([next])).to.have.ordered.members([next]);
  });

  it('refuses to replace a child while the list has a hidden row', () => {
    orderWith([line(1), line(2, { isHidden: true })]).refuses([line(1)], /rows|does not see/);
  });

  it('matches the plain values among them', () => {
    const child = line(1);
    expect(orderWith(['gap', child]).send([{ id: 1 }, 'gap'])).to.have.ordered.members([child, 'gap']);
  });

  it('asks for an instance if raw data has an unknown id', () => {
    orderWith([line(1)]).refuses([{ id: 2, text: 'b' }], /Send an instance/);
  });

  it('takes no raw data even if all its rows are hidden', () => {
    orderWith([line(1, { isHidden: true })]).refuses([{ id: 2, text: 'b' }], /Send an instance/);
  });

  for (const [title, visible, sent] of [
    ['its rows', {}, ['a', 'b']],
    ['the rows that its rule does not hide', { 0: false }, ['b']],
  ]) {
    it(`is unchanged if it has a rule of its own, and ${title} come back`, () => {
      class Page extends Array {}
      const order = new Order({ lines: Page.of('a', 'b') });
      const policy = strict().rule(Order, OPEN).rule(Page, { visible });
      assign(policy.view(order, member), { lines: sent });
      expect(order.lines).to.deep.equal(Page.of('a', 'b'));
    });
  }
});

describe('data with an id for a single child', () => {
  it("is refused if the id is another child's", () => {
    orderWith(new Line({ id: 1, text: 'a' })).refuses({ id: 2, text: 'b' }, /not that of the object/, 'id');
  });

  it("is merged if the id is the child's", () => {
    expect(orderWith(new Line({ id: 1, text: 'a' })).send({ id: 1, text: 'b' }).text).to.equal('b');
  });
});

describe('a list whose items have an object as their id', () => {
  it('may be sent back as it was seen', () => {
    class Order extends Entity {}
    const lines = [{ id: { shop: 1, line: 2 }, cost: 5 }];
    const policy = strict().rule(Order, { visible: { lines: true, 'lines.cost': false }, writable: { lines: true } });
    const order = new Order({ lines });
    expect(policy.changes(order, {}, policy.snapshot(order, {}))).to.deep.equal({});
  });
});
