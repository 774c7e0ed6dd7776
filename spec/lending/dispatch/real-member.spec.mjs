import { expect } from 'chai';
import { createView, revoke, runWith } from 'selfview';
import { expectShape, refused } from '../../support/helpers.mjs';

/** Starts a lent call. The result lets that go on, and gives what it then reads. */
function startCall(object, overrides, read = () => {}) {
  let resume;
  const paused = new Promise((done) => (resume = done));
  const call = runWith(createView(object, overrides), () => paused.then(read));
  return () => (resume(), call);
}

/** Runs an action, as another caller, during a loan. Gives what the lent call reads of `heat` after that. */
async function beside(object, overrides, action) {
  const finish = startCall(object, overrides, () => object.heat);
  try {
    action();
  } catch (error) {
    await finish();
    throw error;
  }
  return finish();
}

const copyOf = (object) => Object.defineProperties({}, Object.getOwnPropertyDescriptors(object));
const expectReadOnly = (object, key) => expect(refused(() => (object[key] = 0), 'READ_ONLY').member).to.equal(key);

describe('another caller of a lent key', () => {
  it('runs its real setter', async () => {
    const room = {
      set heat(value) {
        this.written = value;
      },
    };
    await beside(room, { heat: 99 }, () => (room.heat = 21));
    expect(room.written).to.equal(21);
  });

  it('reads undefined if it has only a setter', async () => {
    const room = { set heat(_) {} };
    await beside(room, { heat: 99 }, () => expect(room.heat).to.equal(undefined));
  });

  const READ_ONLY = { 'has only a getter': { get: () => 20 }, 'is read-only': { value: 20 } };
  for (const [title, descriptor] of Object.entries(READ_ONLY)) {
    const make = () => Object.defineProperty({}, 'heat', { ...descriptor, configurable: true });

    it(`cannot write to it if it ${title}`, async () => {
      const room = make();
      await beside(room, { heat: 99 }, () => expectReadOnly(room, 'heat'));
      expectShape(room, make());
    });

    it(`cannot shadow it in a descendant if it ${title}`, async () => {
      const room = make();
      const descendant = Object.create(room);
      await beside(room, { heat: 99 }, () => expectReadOnly(descendant, 'heat'));
      expect(Reflect.ownKeys(descendant)).to.deep.equal([]);
    });
  }

  it('leaves the lent call its override when it writes through a Proxy', async () => {
    const room = { heat: 20 };
    expect(await beside(room, { heat: 99 }, () => (new Proxy(room, {}).heat = 21))).to.equal(99);
  });

  it('gets the member of a prototype that the original has been given since', async () => {
    const room = Object.create({ heat: 20 });
    await beside(room, { heat: 99 }, () => expect(Object.setPrototypeOf(room, { heat: 30 }).heat).to.equal(30));
  });
});

describe('a lent key that other code changes', () => {
  const DEFINITIONS = {
    'a value': { value: 21, writable: true, enumerable: true, configurable: true },
    'a getter': { get: () => 21, set: undefined, enumerable: true, configurable: true },
  };
  for (const [title, descriptor] of Object.entries(DEFINITIONS)) {
    it(`keeps ${title} that is defined for it`, async () => {
      const room = { heat: 20 };
      await beside(room, { heat: 99 }, () => Object.defineProperty(room, 'heat', descriptor));
      expectShape(room, Object.defineProperty({}, 'heat', descriptor));
    });
  }

  it('keeps a getter that wraps the one which it found', async () => {
    const room = { heat: 20 };
    await beside(room, { heat: 99 }, () => {
      const { get } = Object.getOwnPropertyDescriptor(room, 'heat');
      Object.defineProperty(room, 'heat', { get: () => get.call(room) + 1 });
    });
    expect(room.heat).to.equal(21);
  });

  it('stays deleted', async () => {
    const room = { heat: 20 };
    await beside(room, { heat: 99 }, () => delete room.heat);
    expectShape(room, {});
  });
});

describe('an original that is sealed during a loan', () => {
  let room;
  beforeEach(() => (room = { heat: 20 }));
  const seal = () => beside(room, { heat: 99, extra: 1 }, () => Object.seal(room));

  it('has a writable field, as a view tells', async () => {
    await seal();
    expect(Object.getOwnPropertyDescriptor(createView(room), 'heat').writable).to.equal(true);
  });

  it('shows a view no key that the loan added', async () => {
    await seal();
    expect(Reflect.ownKeys(createView(room))).to.deep.equal(['heat']);
  });

  it('takes no write to a key that the loan added', async () => {
    await seal();
    expectReadOnly(room, 'extra');
    expect(room.extra).to.equal(undefined);
  });

  it('takes a write, also if it was lent before', async () => {
    await beside(room, { heat: 99 }, () => {});
    await seal();
    room.heat = 21;
    expect(room.heat).to.equal(21);
  });

  it('lets a descendant shadow its field', async () => {
    await seal();
    const descendant = Object.create(room);
    descendant.heat = 21;
    expect(descendant.heat).to.equal(21);
    expect(room.heat).to.equal(20);
  });

  it('leaves the lent call its override when another view writes', async () => {
    const write = () => (createView(Object.seal(room)).heat = 21);
    expect(await beside(room, { heat: 99 }, write)).to.equal(99);
    expect(room.heat).to.equal(21);
  });
});

describe('an original that is frozen during a loan', () => {
  const freeze = (room) => beside(room, { heat: 99 }, () => Object.freeze(room));

  it('has a read-only field', async () => {
    const room = { heat: 20 };
    await freeze(room);
    expectReadOnly(room, 'heat');
    const described = Object.getOwnPropertyDescriptor(createView(room), 'heat');
    expect(described).to.deep.equal({ value: 20, writable: false, enumerable: true, configurable: false });
  });

  it('still has its getter, as a view tells', async () => {
    const room = {
      get heat() {
        return 20;
      },
    };
    await freeze(room);
    expect(Object.getOwnPropertyDescriptor(createView(room), 'heat').get()).to.equal(20);
  });
});

describe('a copy that is made from the descriptors during a loan', () => {
  it('has the method of its own class after the loan', () => {
    const copies = ['cat', 'dog'].map((kind) => {
      const pet = Object.create({ kindOfPet: () => kind });
      return runWith(createView(pet, { kindOfPet: () => 'fake' }), () => copyOf(pet));
    });
    expect(copies.map((copy) => copy.kindOfPet())).to.deep.equal(['cat', 'dog']);
  });
});

describe('one key that is lent on an object and on a Proxy of it', () => {
  let room, finishInner, finishOuter;
  beforeEach(() => {
    room = { heat: 20 };
    const proxy = new Proxy(room, {});
    finishInner = startCall(room, { heat: 1 }, () => room.heat);
    finishOuter = startCall(proxy, { heat: 2 }, () => proxy.heat);
  });

  it('gives each call its override, and is whole, if the earlier call ends first', async () => {
    expect([await finishInner(), await finishOuter()]).to.deep.equal([1, 2]);
    expectShape(room, { heat: 20 });
  });

  it('gives each call its override, and is whole, if the later call ends first', async () => {
    expect([await finishOuter(), await finishInner()]).to.deep.equal([2, 1]);
    expectShape(room, { heat: 20 });
  });
});

describe('a member that only the trap of a Proxy has', () => {
  let members, target;
  beforeEach(() => {
    members = { heat: 20 };
    target = {};
  });
  const get = (_, key) => (Object.hasOwn(target, key) ? target[key] : members[key]);
  const clientWith = (traps) => new Proxy(target, { get, ...traps });

  /** Describes each member as Prisma does: as a field, but without its value. */
  const getOwnPropertyDescriptor = (_, key) =>
    key in members
      ? { writable: true, enumerable: true, configurable: true }
      : Reflect.getOwnPropertyDescriptor(target, key);

  it('is asked for anew by other callers', async () => {
    const client = clientWith();
    await beside(client, { heat: 99 }, () => {
      members.heat = 21;
      expect(client.heat).to.equal(21);
    });
  });

  it('is still read if the Proxy is sealed', async () => {
    const client = clientWith();
    await beside(client, { heat: 99 }, () => expect(Object.seal(client).heat).to.equal(20));
    expect(client.heat).to.equal(20);
  });

  it('stays in a copy that was made from the descriptors', async () => {
    const client = clientWith();
    let copy;
    await beside(client, { heat: 99 }, () => (copy = copyOf(client)));
    expect(copy.heat).to.equal(20);
  });

  it('is lent exclusively on an instance of a class', () => {
    target = new (class Client {})();
    const client = clientWith();
    const view = createView(client, { heat: 99 }, { lend: 'exclusive' });
    expect(client.heat).to.equal(99);
    revoke(view);
    expect(client.heat).to.equal(20);
  });

  it('is back after a loan on a Proxy that ignores deletions', async () => {
    await beside(clientWith({ deleteProperty: () => true }), { heat: 99 }, () => {});
    expect(Object.getOwnPropertyDescriptor(target, 'heat').value).to.equal(20);
  });

  it('leaves the empty field that it is the default for', async () => {
    target.heat = undefined;
    const client = clientWith({ get: (_, key) => target[key] ?? members[key] });
    expect(await beside(client, { heat: 99 }, () => {})).to.equal(99);
    expectShape(target, { heat: undefined });
  });

  it('leaves no field if the Proxy describes it as one', async () => {
    expect(await beside(clientWith({ getOwnPropertyDescriptor }), { heat: 99 }, () => {})).to.equal(99);
    expectShape(target, {});
  });

  describe('and forgets once its key is defined', () => {
    let client;
    beforeEach(() => {
      const defined = new Set();
      client = clientWith({
        getOwnPropertyDescriptor,
        get: (_, key) => (defined.has(key) ? target[key] : members[key]),
        set: (_, key, value) => defined.add(key) && Reflect.set(target, key, value),
        defineProperty: (_, key, descriptor) => defined.add(key) && Reflect.defineProperty(target, key, descriptor),
      });
    });

    it('is there for other callers during a loan', async () => {
      expect(await beside(client, { heat: 99 }, () => expect(client.heat).to.equal(20))).to.equal(99);
    });

    it('is a property after the loan', async () => {
      await beside(client, { heat: 99 }, () => {});
      expectShape(target, { heat: 20 });
    });

    it('keeps what another caller writes', async () => {
      expect(await beside(client, { heat: 99 }, () => (client.heat = 21))).to.equal(99);
      expect(client.heat).to.equal(21);
    });
  });
});
