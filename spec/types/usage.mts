// Compiled, never run. Each `@ts-expect-error` fails the compilation if its line is accepted.
import './exports/core.mjs';
import './exports/policy.mjs';
import './exports/testing.mjs';
import {
  KeyMap,
  type Overrides,
  ViewError,
  createView,
  defineView,
  explain,
  hidden,
  isView,
  original,
  revoke,
  runWith,
  sameValue,
} from 'selfview';
import { assign, can, defineModel, definePolicy, type Model, viewerOf, visibleTo, writableBy } from 'selfview/policy';
import { calls, clearCalls, createDouble, formatCalls, partial, unusedStubs } from 'selfview/testing';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `is<T>()(value)` compiles only if the value's type is exactly `T`. */
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [never]
) => void;

class Repo {
  #open = true;
  secret = 's';
  size = 1;
  find(id: number): string {
    return `${this.#open}/${id}`;
  }
  async save(): Promise<number> {
    return 1;
  }
  chain(): this {
    return this;
  }
  static table(): string {
    return 'rows';
  }
  protected connect(): number {
    return 1;
  }
}
const repo = new Repo();

// createView
export const asClass: Repo[] = [
  createView(repo),
  createView(repo, { find: (id) => id.toFixed() }),
  createView(createView(repo, {}), { size: 2 }),
];
const view = createView(
  repo,
  {
    count() {
      return this.find(this.size).length + this.bonus;
    },
    get double() {
      return this.size * 2;
    },
  },
  { locals: { bonus: 1 } },
);
is<number>()(view.count());
is<number>()(view.chain().double);
is<number>()(view.bonus);
is<Repo>()(original(view));
is<Repo>()(original(createView(view, { more: 1 })));
is<string>()(original(createView(repo, { secret: hidden })).secret);
is<string>()(
  createView(repo, {
    find(id) {
      return original(this).find(id) + super.find(id);
    },
  }).find(1),
);
const reusable = { find: () => 'x' } satisfies Overrides<Repo>;
const annotated: Overrides<Repo> = reusable;
is<string>()(createView(repo, reusable).secret + createView(repo, annotated).secret);
// @ts-expect-error an override must fit
createView(repo, { find: () => 5 });
// @ts-expect-error so must a value
createView(repo, { size: 'big' });
// @ts-expect-error and a local that masks a field
createView(repo, {}, { locals: { size: 'big' } });
createView(repo, {
  count(): number {
    // @ts-expect-error this is typed
    return this.nothing;
  },
});
// @ts-expect-error a hidden member vanishes
void createView(repo, { secret: hidden }).secret;
// @ts-expect-error null has no view
createView(null, {});
// @ts-expect-error overrides are an object
createView(repo, 5);
// @ts-expect-error a class is no mixin
createView(repo, Repo);
// @ts-expect-error nor is any other function
createView(repo, () => 5);
// @ts-expect-error options are checked
createView(repo, {}, { shape: 'round' });
// @ts-expect-error and so are the members in runOn
createView(repo, {}, { runOn: { fnid: 'view' } });

// Mixins
const mixed = createView(
  repo,
  (Base) =>
    class extends Base {
      seen: number[] = [];
      protected override connect(): number {
        return super.connect() + 1;
      }
    },
);
is<number[]>()(mixed.seen);
is<Repo>()(original(mixed));
// eslint-disable-next-line @typescript-eslint/no-explicit-any
const stamped = <B extends new (...args: any[]) => object>(Base: B) =>
  class extends Base {
    stamp = 1;
  };
is<number>()(createView(repo, stamped).stamp);

// Any value
is<string>()(createView(['tabby'], { name: 'cats' }).name);
is<number>()(
  createView([1], {
    sum() {
      return this.reduce((a, b) => a + b);
    },
    at: (index) => index,
  }).sum(),
);
is<number>()(createView((a: number) => a, { tag: 1 })(1));
is<Repo>()(new (createView(Repo, { table: () => 'old' }))());
is<number>()(createView(5, { unit: 'px' }) + 1);
is<string>()(
  createView('a', {
    shout() {
      return this.toUpperCase();
    },
  }).shout(),
);
is<number>()(original(createView(5 as number, { unit: 'px' })));
is<number>()(createView(new Date(), { zone: 'UTC' }).getTime());
is<'a' | 'b'>()(original(createView('a' as 'a' | 'b')));
export const keyed = { [createView('name')]: 1 };
export function generic<T extends object>(value: T): T {
  return createView(value, { note: 1 });
}
export const named = <T extends Repo>(value: T): string =>
  createView(value, { name: 'n' }).name + defineView({ a: 'a' })(value, { b: 'b' }).b;
export const marked = <T extends NonNullable<unknown>>(value: T): T => createView(value, {}, { locals: { mark: 1 } });
// @ts-expect-error a static override must fit
createView(Repo, { table: () => 5 });
// @ts-expect-error so must a primitive's
createView(5, { toFixed: () => 5 });

// defineView
const Setting = defineView({
  help() {
    return `${this.description} (${this})`;
  },
});
const memory = Setting(5, { description: 'most memory' });
is<string>()(memory.description + memory.help() + memory.toFixed(memory * 2));
const Greeted = defineView<Repo, { guest: string }>({
  find(id) {
    return this.guest + id + this.size;
  },
});
is<string>()(Greeted(repo, { guest: 'Ann' }).guest);
const Defaulted = defineView(
  {
    hello() {
      return this.guest.toUpperCase();
    },
  },
  { locals: { guest: 'you' } },
);
is<string>()(Defaulted(repo).hello() + Defaulted(repo, { guest: 'Ann' }).guest);
const Needing = defineView({
  hello(this: Repo & { guest: string }) {
    return this.guest;
  },
});
is<string>()(Needing(repo, { guest: 'Ann' }).hello());
const Counted = defineView(
  (Base: new () => Repo) =>
    class extends Base {
      count = 0;
    },
);
is<number>()(Counted(repo).count);
declare const anything: unknown;
if (anything instanceof Setting) is<string>()(anything.help());
// @ts-expect-error declared locals are required
Greeted(repo);
// @ts-expect-error and typed
Greeted(repo, { guest: 5 });
// @ts-expect-error as are those with a default
Defaulted(repo, { guest: 5 });
// @ts-expect-error and those that an annotated this needs
Needing(repo, { guest: 5 }).hello();
// @ts-expect-error the target is checked
Greeted({}, { guest: 'Ann' });
// @ts-expect-error overrides must fit each target
defineView({ find: () => 5 })(repo);

// Keys and the rest
const Required = defineView({});
const schema = new KeyMap([[Required('name'), 1]]);
is<number | undefined>()(schema.get('name'));
is<number | undefined>()(schema.get('other'));
export const asMap: Map<string, number> = new KeyMap<string, number>([[Required('name'), 1]]);
is<boolean>()(sameValue(Required('a'), 'a') && isView(repo));
is<'view' | 'original' | undefined>()(explain(view).at(0)?.runsOn);
revoke(view);
if (anything instanceof ViewError) is<boolean>()(anything.code === 'REVOKED');

// Doubles
const double = createDouble(repo, {
  find(id) {
    return `${this.size}${id}`;
  },
});
is<Repo>()(double);
is<Repo>()(
  createDouble(
    repo,
    (Base) =>
      class extends Base {
        protected override connect(): number {
          return 2;
        }
      },
  ),
);
for (const call of calls(double, 'find')) {
  is<[id: number]>()(call.args);
  if (call.outcome === 'returned') is<string>()(call.value);
}
for (const call of calls(double))
  if (call.key === 'save' && call.outcome === 'returned') is<Promise<number>>()(call.value);
is<string>()(formatCalls(double));
// @ts-expect-error a stub must name a member
createDouble(repo, { fnid: () => 'x' });
// @ts-expect-error and fit it
createDouble(repo, { find: () => 5 });
// @ts-expect-error a query must name a method
calls(double, 'size');

interface Mock<F> {
  mockClear(): void;
  implementation: F;
}
declare function mock<F>(fn: F): F & Mock<F>;
class Sdk {
  api = { customers: { create: (name: string) => ({ name }), list: () => [''] } };
  read(id: number): number;
  read(name: string, strict: boolean): string;
  read(): void;
  read(key?: unknown): unknown {
    return key;
  }
  send(path: string): string {
    return path;
  }
  echo<T>(value: T): T {
    return value;
  }
}
const sdk = createDouble(new Sdk(), {
  send: mock((path: string) => path),
  api: partial({
    customers: partial({
      create(name) {
        return { name: name + this.list().length };
      },
      list: mock(() => ['']),
    }),
  }),
});
sdk.send.mockClear();
sdk.api.customers.list.mockClear();
is<string>()(sdk.api.customers.create('Ann').name);
is<Sdk>()(createDouble(new Sdk(), { api: partial({ customers: partial({ create: (name) => ({ name }) }) }) }));
is<([id: number] | [name: string, strict: boolean] | [])[]>()(calls(sdk, 'read').map(({ args }) => args));
is<[path: string][]>()(calls(sdk, 'send').map(({ args }) => args));
is<[a: number][]>()(calls(createDouble((a: number) => a)).map(({ args }) => args));
is<[name: string][]>()(calls(sdk, 'api.customers.create').map(({ args }) => args));
is<string[]>()([...unusedStubs(sdk), formatCalls(sdk, { settled: true })]);
is<[value: unknown][]>()(calls(sdk, 'echo').map(({ args }) => args));
export const anyDouble = <T extends object>(real: T, stubs: Overrides<T>): T => createDouble(real, stubs);
clearCalls(sdk);
// @ts-expect-error a partial stub names a member at every depth
createDouble(new Sdk(), { api: partial({ customers: partial({ list: () => [''], craete: () => ({ name: '' }) }) }) });
// @ts-expect-error and fits it
createDouble(new Sdk(), { api: partial({ customers: partial({ create: () => 5 }) }) });
// @ts-expect-error a plain stub is no mock
createDouble(new Sdk(), { send: () => '' }).send.mockClear();

// Policies
interface User {
  hr: boolean;
  name: string;
}
abstract class Employee {
  @visibleTo((user: User, employee: Employee) => user.hr || user.name === employee.name) salary = 1;
  @writableBy<User>((user) => user.hr) name = '';
  greeting(): string {
    return 'hello';
  }
}
const policy = definePolicy<User>()
  .rule(Employee, {
    visible: { salary: (user, employee) => user.hr || user.name === employee.name },
    writable: { '*': (user) => user.hr },
    overrides: {
      greeting() {
        return `hello ${viewerOf(this).name} ${viewerOf<User>(this).name} ${this.name}`;
      },
    },
  })
  .ruleWhen((row) => row.kind === 'user', { visible: { hash: () => false } })
  .ruleWhen((row: object): row is { id: number } => 'id' in row, { visible: { id: (_, row) => row.id > 0 } });
export const seen: Repo = policy.view(repo, { hr: true, name: 'Hal' });
is<User>()(viewerOf(policy.view(repo, { hr: true, name: 'Hal' })));
is<unknown>()(viewerOf(repo));
// @ts-expect-error keys are checked
policy.rule(Employee, { visible: { salry: () => true } });
// @ts-expect-error a permission answers at once
policy.rule(Employee, { visible: { salary: async () => true } });
// @ts-expect-error the viewer is typed
policy.view(repo, {});
policy.rule(Employee, {
  overrides: {
    greeting() {
      // @ts-expect-error also in overrides
      return viewerOf(this).nothing;
    },
  },
});

// Reaches of a loan
is<number>()(runWith(view, () => 1));
is<Promise<number>>()(runWith(view, async () => 1));
export const exclusive: Repo = createView(repo, { size: 2 }, { lend: 'exclusive' });
// @ts-expect-error an action is a function
runWith(view, 1);

// Strict policies
class Customer {
  id = 1;
  joined = new Date();
  address = { city: '', street: '' };
  orders: { total: number }[] = [];
  close(): void {}
  toJSON<T>(): T {
    throw new Error();
  }
}
const strict = definePolicy<User>({ strict: true }).rule(Customer, {
  visibleIf: async (user, customer) => user.hr && customer.id > 0,
  visible: { '*': (_user, _customer, key) => key.length > 2, id: true, 'address.street': false, 'orders.total': true },
  masks: { 'address.street': (_, customer) => customer.address.street[0] },
  callable: { close: (user) => user.hr },
});
const hal = { hr: true, name: 'Hal' };
const sent = strict.snapshot([new Customer()], hal)[0];
is<number | undefined>()(sent.id);
is<Date | undefined>()(sent.joined);
is<string | undefined>()(sent.address?.city);
is<Promise<null>>()(strict.snapshotAsync(null, hal, { as: Customer }));
is<boolean>()(
  can(assign(strict.view(new Customer(), hal), { id: 2, address: { city: 'Ely' } }), 'write', 'address.city'),
);
// @ts-expect-error a snapshot has no methods
sent.close();
// @ts-expect-error only a method is callable
strict.rule(Customer, { callable: { id: true } });
// @ts-expect-error a dotted key is checked
strict.rule(Customer, { visible: { 'address.stret': true } });
// @ts-expect-error so is the key of a mask
strict.rule(Customer, { masks: { ib: () => 0 } });
// @ts-expect-error and an option
definePolicy({ strikt: true });
// @ts-expect-error and a patch
assign(strict.view(new Customer(), hal), { id: 'two' });

// Models

interface PostRow {
  id: number;
  title: string;
  author?: UserRow | null;
}
interface UserRow {
  id: number;
  name: string;
  joined: Date;
  posts?: PostRow[];
}
const UserModel: Model<UserRow> = defineModel<UserRow>('User');
const PostModel = defineModel<PostRow>('Post');
declare const userRow: UserRow;
strict.rule(UserModel, {
  visible: { name: (_, user) => user.id > 0, '*.title': true },
  accepts: { name: (_, name) => typeof name === 'string' },
  relations: { posts: PostModel },
});
is<string | undefined>()(strict.snapshot({ items: [userRow] }, hal, { as: { items: UserModel } }).items?.[0].name);
is<Date | undefined>()(strict.changes(userRow, hal, JSON.parse('{}'), { as: UserModel }).joined);
// @ts-expect-error changes has no related rows
void strict.changes(userRow, hal, {}, { as: UserModel }).posts;
// @ts-expect-error a model's rule is checked against its row
strict.rule(UserModel, { visible: { nmae: true } });
// @ts-expect-error the key holds another model
strict.rule(PostModel, { relations: { author: PostModel } });
// @ts-expect-error the key holds no row
strict.rule(PostModel, { relations: { title: UserModel } });

// A partial in a variable is checked where it is used.
const [fits, wrongResult, misspeltKey] = [
  partial({ list: () => [''] }),
  partial({ list: () => 1 }),
  partial({ list: () => [''], lst() {} }),
];
createDouble(new Sdk().api, { customers: fits });
// @ts-expect-error The result is no list.
createDouble(new Sdk().api, { customers: wrongResult });
// @ts-expect-error There is no such method.
createDouble(new Sdk().api, { customers: misspeltKey });
createDouble(new Sdk(), {}, { deep: true, real: ['api.*', 'api.customers.*'] });
// @ts-expect-error There is no such part.
createDouble(new Sdk(), {}, { deep: true, real: ['api.custmers.*'] });

class Fees {
  protected fee(): number {
    return 1;
  }
}
const ForPayer = defineView<Fees, { off: number }>(
  (Base) =>
    class extends Base {
      protected override fee(): number {
        return super.fee() - this.off;
      }
    },
);
is<number>()(ForPayer(new Fees(), { off: 1 }).off);
// @ts-expect-error The locals are required.
ForPayer(new Fees());

class Tag {
  name = '';
  toString(): string {
    return this.name;
  }
}
definePolicy({ strict: true }).rule(Tag, {
  visible: { name: true },
  acceptsRow: (_, next, before) => next.name !== before?.name,
});
const sharedTypo = { '*': true, nmae: false } as const;
// @ts-expect-error There is no such key.
definePolicy({ strict: true }).rule(Tag, { visible: sharedTypo });
const dottedTypo = { name: true, 'nmae.first': false };
// @ts-expect-error There is no such key.
definePolicy({ strict: true }).rule(Tag, { visible: dottedTypo });
const checkTypo = { name: () => true, nmae: () => false };
// @ts-expect-error There is no such key.
definePolicy({ strict: true }).rule(Tag, { accepts: checkTypo });
