import { expect } from 'chai';
import { createView } from 'selfview';
import { createDouble } from 'selfview/testing';
import { refused } from '../support/helpers.mjs';

class Folder {
  items = [];
  marked = new Set();
  add(item) {
    item._folder = item.folder = this;
    this.items.push(item);
    this.marked.add(item);
  }
  remove(item) {
    this.items.splice(this.items.indexOf(item), 1);
  }
}
class Item {
  #left = false;
  get parent() {
    return this._folder;
  }
  leave() {
    this.folder.items.splice(this.folder.items.indexOf(this), 1);
  }
  leaveByGetter() {
    const { items } = this.parent;
    items.splice(items.indexOf(this), 1);
  }
  leaveByFilter() {
    this.folder.items = this.folder.items.filter((item) => item !== this);
  }
  askToLeave() {
    this.folder.remove(this);
  }
  unmark() {
    return this.folder.marked.delete(this);
  }
  leavePrivately() {
    this.#left = true;
    this.folder.items.splice(this.folder.items.indexOf(this), 1);
  }
}

const MAKERS = {
  'a live view': (item) => createView(item, { label: 'a' }),
  'a fixed view': (item) => createView(item, {}, { shape: 'fixed' }),
  'a double': (item) => createDouble(item),
};

for (const [kind, make] of Object.entries(MAKERS)) {
  describe(`${kind} whose method looks for this in a list`, () => {
    function listing(which) {
      const [folder, item, other] = [
        new Folder(),
        Object.assign(new Item(), { folder: null, _folder: null }),
        new Item(),
      ];
      const view = make(item);
      for (const each of [which === 'view' ? view : item, other]) folder.add(each);
      return { folder, view, other };
    }

    for (const which of ['view', 'original']) {
      for (const key of ['leave', 'leaveByGetter', 'leaveByFilter', 'askToLeave']) {
        it(`finds the ${which} there, in ${key}`, () => {
          const { folder, view, other } = listing(which);
          view[key]();
          expect(folder.items).to.have.ordered.members([other]);
        });
      }
      it(`finds the ${which} in a Set`, () => expect(listing(which).view.unmark()).to.equal(true));
    }

    it('is refused where the method needs the original, and the list has the view', () => {
      const { folder, view } = listing('view');
      expect(refused(() => view.leavePrivately(), 'LOAN_IMPOSSIBLE', /original\(view\)/).member).to.equal(
        'leavePrivately',
      );
      expect(folder.items).to.have.length(2);
    });
  });
}

describe('a long chain', () => {
  const LENGTH = 20_000;

  it('of methods that call each other costs no stack to read (slow)', () => {
    const methods = Array.from(
      { length: LENGTH },
      (_, at) => `m${at}(deep) { return deep ? this.m${at + 1}() : this.#n + this.fee(); }`,
    );
    const Chain = new Function(`return class { #n = 1; fee() { return 1; } ${methods.join('\n')} }`)();
    expect(createDouble(new Chain(), { fee: () => 2 }).m0(false)).to.equal(3);
  });

  it('of super calls costs no stack to read (slow)', () => {
    let Class = class {
      #n = 1;
      run() {
        return this.#n;
      }
    };
    for (let depth = 0; depth < 3000; depth++)
      Class = class extends Class {
        run() {
          return super.run();
        }
      };
    expect(createView(new Class()).run()).to.equal(1);
  });
});
