import timers from 'node:timers';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { Account, labelled } from '../../support/classes.mjs';
import { loadFresh, withProperty, withValue } from '../fresh.mjs';

const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'];
const OTHERS = ['queueMicrotask', 'requestAnimationFrame', 'requestIdleCallback'];
const PLACES = [
  ...[...TIMERS, ...OTHERS].map((key) => ['the global object', globalThis, key]),
  ...TIMERS.map((key) => ['node:timers', timers, key]),
  ['process', process, 'nextTick'],
];

/** A fake scheduler, and the list of what it was given. It answers with the length of that list. */
function fakeScheduler(name = 'fake') {
  const given = [];
  const fake = (...args) => given.push(args);
  return { given, fake: Object.defineProperty(fake, 'name', { value: name }), fire: () => given[0][0]() };
}

describe('a scheduler', () => {
  let selfview;
  const load = () => (selfview = loadFresh());
  afterEach(() => selfview.restoreDoubles());

  /** Runs an action in a call through a double. It is given a function that asks the real object for its label. */
  function inCall(action = () => {}) {
    const account = new Account();
    let result;
    selfview.createDouble(account, labelled('stub')).visit(() => void (result = action(() => account.label())));
    return result;
  }

  describe('that is fake gives its callback the stubs of the call that set it', () => {
    for (const [place, holder, key] of PLACES) {
      it(`as ${key} of ${place}`, () => {
        const { fake, fire } = fakeScheduler(key);
        load();
        withValue(holder, key, fake, () => inCall((ask) => holder[key](ask)));
        expect(fire()).to.equal('stub');
      });
    }

    it('behind an accessor', () => {
      const { fake, fire } = fakeScheduler();
      let current = fake;
      load();
      const accessor = { get: () => current, set: (value) => (current = value) };
      withProperty(globalThis, 'requestIdleCallback', accessor, () =>
        inCall((ask) => globalThis.requestIdleCallback(ask)),
      );
      expect(fire()).to.equal('stub');
    });

    it('across an await in that callback', async () => {
      const { fake, fire } = fakeScheduler();
      load();
      withValue(globalThis, 'setTimeout', fake, () => inCall((ask) => setTimeout(async () => ask(await null))));
      expect(await fire()).to.equal('stub');
    });
  });

  describe('that was faked before the package was loaded is known', () => {
    const CASES = {
      'by not being the one of node:timers': [globalThis, 'setTimeout', {}],
      'by its name': [timers, 'fake', {}],
      'by a key that its clock has given it': [timers, 'setTimeout', { clock: {} }],
    };
    for (const [how, [holder, name, marks]] of Object.entries(CASES)) {
      it(how, () => {
        const { fake, fire } = fakeScheduler(name);
        withValue(holder, 'setTimeout', Object.assign(fake, marks), () => {
          load();
          inCall((ask) => holder.setTimeout(ask));
        });
        expect(fire()).to.equal('stub');
      });
    }
  });

  describe('that is fake', () => {
    /** Runs an action with a fake `setTimeout`. */
    function withFake(action) {
      const scheduler = fakeScheduler();
      load();
      withValue(globalThis, 'setTimeout', scheduler.fake, () => action(scheduler));
    }

    it('is given the other arguments, and answers as it does', () =>
      withFake(({ given }) => {
        expect(inCall((ask) => setTimeout(ask, 5, 'extra'))).to.equal(1);
        expect(given[0].slice(1)).to.deep.equal([5, 'extra']);
      }));

    it('gives the callback its own this and arguments', () =>
      withFake(({ given }) => {
        function callback(...args) {
          return [this, ...args];
        }
        inCall(() => setTimeout(callback));
        expect(given[0][0].call('timer', 'extra')).to.deep.equal(['timer', 'extra']);
      }));

    it('is given what is no function as it is', () =>
      withFake(({ given }) => {
        inCall(() => setTimeout('code', 5));
        expect(given).to.deep.equal([['code', 5]]);
      }));

    it('is itself again after restoreDoubles, however many calls there were', () =>
      withFake(({ fake }) => {
        inCall();
        inCall();
        selfview.restoreDoubles();
        expect(setTimeout).to.equal(fake);
      }));

    it('is left alone under zone.js, where no callback could keep the stubs', () =>
      withFake(({ fake }) => {
        withValue(globalThis, 'Promise', class extends Promise {}, inCall);
        expect(setTimeout).to.equal(fake);
      }));

    it('is followed while a double of the global object stubs it for other code', () =>
      withFake(({ fake, fire }) => {
        const stubbed = selfview.createDouble(globalThis, { setTimeout: () => 'stubbed' }, { lend: 'lifetime' });
        expect(selfview.runWith(stubbed, () => setTimeout(() => {}))).to.equal('stubbed');
        inCall((ask) => setTimeout(ask));
        expect(fire()).to.equal('stub');
        selfview.restoreDoubles();
        expect(setTimeout).to.equal(fake);
      }));
  });

  describe('is left as it is', () => {
    const schedulers = () => PLACES.map(([, holder, key]) => Object.getOwnPropertyDescriptor(holder, key));

    it("if it is Node's own, or missing", () => {
      const before = schedulers();
      load();
      inCall();
      expect(schedulers()).to.deep.equal(before);
      selfview.restoreDoubles();
      expect(schedulers()).to.deep.equal(before);
    });

    it('if it is native, though node:timers has another', () => {
      const native = Object.defineProperty(runInNewContext('isNaN'), 'name', { value: 'setTimeout' });
      withValue(globalThis, 'setTimeout', native, () => {
        load();
        inCall();
        expect(setTimeout).to.equal(native);
      });
    });

    it('if it is only an override in a view of the global object', () => {
      const before = schedulers();
      const view = load().createView(globalThis, { setTimeout: () => 'view', requestIdleCallback: () => 'view' });
      const answers = selfview.runWith(view, () => inCall(() => [setTimeout(), globalThis.requestIdleCallback()]));
      expect(answers).to.deep.equal(['view', 'view']);
      expect(schedulers()).to.deep.equal(before);
    });
  });
});
