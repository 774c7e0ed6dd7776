import { expect } from 'chai';
import { createView, explain } from 'selfview';

const helper = (value) => value;
const hasListener = helper;
class Query {
  constructor(source) {
    this.source = source;
  }
}

/** Members named `view…` must run on the view, and `original…` on the original. */
const subjects = {
  'an ordinary class': () =>
    new (class {
      viewPasses() {
        return helper(this);
      }
      viewForwards() {
        return helper.call(this);
      }
      viewText() {
        return ['this.#x', /#\w/, helper(this).length, helper(this).trim()];
      }
      viewNestedClass() {
        return class {
          #own;
          get own() {
            return this.#own;
          }
        };
      }
      viewSchedules() {
        setTimeout(this.originalArrow);
      }
      viewConstant = () => Math.abs(1);
      viewEmits() {
        this.emit('x', this);
        this.timer = setTimeout(() => this.x);
        this.sum = [].reduce(() => this.x);
      }
      viewLooksIn() {
        return hasListener(this, 'x');
      }
      originalCompares(other) {
        const me = this;
        return other === me;
      }
      originalSearches(list) {
        return list.indexOf(this);
      }
      originalStores(kid) {
        kid.parent = this;
      }
      originalStoresBuilt(list) {
        list.push({ query: new Query(this) });
      }
      originalLazy() {
        return (this.lazy ??= helper(this));
      }
      originalReplaces() {
        this.viewPasses = null;
      }
      viewClass = Query;
      originalArrow = () => this;
      originalHandsOn() {
        helper(this.originalArrow);
      }
    })(),
  'a class with private state': () =>
    new (class {
      #state;
      originalReads() {
        return this.#state;
      }
      originalPasses() {
        return helper({ owner: this });
      }
      originalAlias() {
        const self = this;
        return helper(self);
      }
      viewConstructs() {
        return new Query(this);
      }
      viewReturns() {
        return { owner: this, same: helper(this === null) };
      }
      viewGeneric() {
        return Object.keys(this);
      }
      viewCallsMember() {
        return this.viewReturns(this);
      }
      viewByKey() {
        return this['originalReads']?.();
      }
    })(),
  'a class that registers its instances': () =>
    new (class {
      constructor() {
        helper(this);
      }
      originalPasses() {
        return helper(this);
      }
      viewPlain() {
        return this.x;
      }
    })(),
};

describe('routing', () => {
  for (const [title, make] of Object.entries(subjects)) {
    it(`places each member of ${title}`, () => {
      const places = explain(createView(make()));
      expect(places.length).to.be.above(1);
      expect(places.filter(({ key, runsOn }) => !key.startsWith(runsOn))).to.deep.equal([]);
    });
  }
});
