import { expect } from 'chai';
import { assign, definePolicy } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';

class Buyer {
  id = 1;
  name = 'Ann';
  role = 'user';
}
class Line {
  constructor(id) {
    Object.assign(this, { id, text: `line ${id}`, cost: id * 10 });
  }
}
class Order {
  note = 'n';
  rating = 1;
  due = new Date(0);
  tags = new Set(['a']);
  buyer = new Buyer();
  lines = [new Line(1), new Line(2)];
  cards = [
    { id: 1, label: 'home', number: '1111' },
    { id: 2, label: 'work', number: '2222' },
  ];
  scores = [];
}
const policy = definePolicy({ strict: true })
  .rule(Buyer, { visible: { '*': true }, writable: { name: true } })
  .rule(Line, { visible: { id: true, text: true }, writable: { text: true } })
  .rule(Order, {
    visible: { '*': true, 'cards.number': false },
    masks: { 'cards.number': () => '****' },
    writable: { '*': true },
    accepts: { rating: (_, rating) => rating <= 5 },
  });

describe('assign in a strict policy', () => {
  let order, view, body;
  beforeEach(() => {
    order = new Order();
    view = policy.view(order, {});
    body = JSON.parse(JSON.stringify(view));
  });

  function refuses(patch, words) {
    refused(() => assign(view, patch), 'WRITE_REFUSED', words);
    expect(order).to.deep.equal(new Order());
  }

  it("changes nothing for the view's own JSON", () => {
    assign(view, body);
    expect(order).to.deep.equal(new Order());
  });

  it("passes over a DTO's undefined keys", () => {
    class Dto {
      note;
      rating = 2;
    }
    assign(view, new Dto());
    expect(order).to.include({ note: 'n', rating: 2 });
  });

  it('stores a date for the text of one', () => {
    assign(view, { due: '2030-01-31T00:00:00Z' });
    expect(order.due).to.deep.equal(new Date('2030-01-31'));
  });

  it('refuses other text for a date', () => refuses({ due: '2030-02-31' }, /'due' of Order.*ISO/));

  it('keeps a Set a Set', () => {
    assign(view, { tags: ['a', 'b'] });
    expect(order.tags).to.deep.equal(new Set(['a', 'b']));
  });

  it('merges data into a child', () => {
    const { buyer } = order;
    assign(view, { buyer: { id: 1, name: 'Amy' } });
    expect(order.buyer).to.equal(buyer);
    expect(buyer.name).to.equal('Amy');
  });

  it("judges that data by the child's rule", () => refuses({ note: 'x', buyer: { role: 'admin' } }, /'buyer.role'/));

  it('matches the children in a list by id', () => {
    assign(view, { lines: [{ id: 2, text: 'two' }, { id: 1 }] });
    expect(order.lines).to.deep.equal([Object.assign(new Line(2), { text: 'two' }), new Line(1)]);
  });

  it('puts no raw data among children', () => refuses({ lines: [...body.lines, { id: 3 }] }, /'lines'.*instance/));

  it('keeps the hidden parts of an edited item, and stores no mask', () => {
    body.cards[1].label = 'office';
    assign(view, body);
    expect(order.cards[1]).to.deep.equal({ id: 2, label: 'office', number: '2222' });
  });

  it('refuses an edit that cannot be matched', () => {
    refuses({ cards: [{ label: 'other' }, body.cards[1]] }, /'cards'.*matched/);
  });

  it('asks accepts about a patch', () => refuses({ rating: 6 }, /'rating' of Order.*accept/));

  it('asks accepts about a plain write', () => {
    refused(() => (view.rating = 6), 'WRITE_REFUSED', /accept/);
  });

  it('does not reach a prototype', () => refuses(JSON.parse('{ "__proto__": { "note": "x" } }'), /prototype/));

  it('stores a cyclic value as it is', () => {
    const loop = {};
    assign(view, { note: Object.assign(loop, { loop }) });
    expect(order.note).to.equal(loop);
  });

  it('refuses a cyclic patch that it would have to follow', () => {
    const loop = {};
    order.note = Object.assign(loop, { loop });
    const sent = {};
    refused(() => assign(view, { note: Object.assign(sent, { loop: sent }) }), 'WRITE_REFUSED', /cycle/);
  });

  it('refuses a patch that is 100,000 deep', () => {
    let deep = [];
    for (let depth = 0; depth < 100_000; depth++) deep = [deep];
    refuses({ scores: deep }, /deep/);
  });

  it('reads each of 100,000 items a few times (slow)', () => {
    let reads = 0;
    const counted = (id) => ({
      get id() {
        reads++;
        return id;
      },
    });
    order.scores = Array.from({ length: 100_000 }, (_, id) => ({ id }));
    assign(view, { scores: order.scores.map(({ id }) => counted(id)).reverse() });
    expect(order.scores[0].id).to.equal(99_999);
    expect(reads).to.be.below(1_000_000);
  });

  it('takes back a write without running its setter again', () => {
    class Login {
      hash = 'hash(old)';
      get password() {
        return this.hash;
      }
      set password(text) {
        this.hash = `hash(${text})`;
      }
      set age(years) {
        throw new RangeError(`${years} is too old`);
      }
    }
    const login = new Login();
    const rules = definePolicy({ strict: true }).rule(Login, { writable: { password: true, age: true } });
    expect(() => assign(rules.view(login, {}), { password: 'new', age: 200 })).to.throw(/too old/);
    expect(login.hash).to.equal('hash(old)');
  });
});
