// Compiled, never run. Its declarations are emitted too, so each exported type must be one that a user can name.
import { type Policy, type Rule, type Snapshot, defineModel, definePolicy } from 'selfview/policy';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function same<A, B>(proof: Same<A, B>): void;

export interface Viewer {
  id: number;
}
export interface PostRow {
  id: number;
  title: string;
  due: Date | null;
  status: 'open' | 'done';
  tags: string[];
}
export interface UserRow {
  id: number;
  name: string;
  email: string;
  pay: number;
  hash: string;
  meta: { a: number; b: number };
  posts: PostRow[];
  pinned: PostRow | null;
}
declare const viewer: Viewer;
declare const user: UserRow;
declare const text: { '~standard': { version: 1; vendor: string; validate(value: unknown): { value: string } } };

export const User = defineModel<UserRow>('User', { json: ['meta'] });
export const Post = defineModel<PostRow>('Post', { json: [] });
// @ts-expect-error the names under json are checked
defineModel<PostRow>('Post', { json: ['meat'] });

const start = () => definePolicy<Viewer>({ strict: true });
export const policy = start()
  .rule(User, {
    visible: { id: true, email: (who, row) => who.id === row.id, pay: false, meta: true, posts: true, pinned: true },
    masks: { pay: () => 'hidden' as const },
    relations: { posts: Post, pinned: Post },
  })
  .rule(Post, {
    visibleIf: (_, post) => post.status === 'open',
    visible: { title: true, id: false },
    creatable: { title: true, due: true },
    accepts: { title: text, due: (_, value, post) => value !== post.due },
  });

export const sent = policy.snapshot(user, viewer, { as: User });
type SentPost = { title: string; id?: never; due?: never; status?: never; tags?: never };
same<
  typeof sent,
  {
    id: number;
    meta: { a: number; b: number };
    posts: SentPost[];
    email?: string;
    pay?: number | 'hidden';
    pinned?: SentPost | null;
    name?: never;
    hash?: never;
  }
>(true);

export const page = await policy.snapshotAsync(
  { items: Promise.resolve(user.posts), top: user.posts[0], total: 1 },
  viewer,
  { as: { items: Post, top: Post, total: true } },
);
same<typeof page.total, number>(true);
same<typeof page.top, SentPost | undefined>(true);
same<NonNullable<typeof page.items>, SentPost[]>(true);

export const selected = policy.snapshot([{ id: 1, hash: 'h' }], viewer, { as: User });
same<typeof selected, { id: number; hash?: never }[]>(true);
export const missing = policy.snapshot(user as UserRow | null, viewer, { as: User });
same<typeof missing, typeof sent | null>(true);

export const created = policy.newRow({ status: 'open', tags: ['a'] }, viewer, {}, { as: Post });
same<typeof created, { status: 'open'; tags: 'a'[]; title: string; due?: Date | null }>(true);
export const explained = policy.explain(user, viewer, { as: User });

// Where the rules are not certain, a type is loose.
export const starred = start()
  .rule(User, { visible: { '*': true, hash: false } })
  .snapshot(user, viewer, { as: User });
same<typeof starred.name, string | undefined>(true);
export const dotted = start()
  .rule(User, { visible: { meta: true, 'meta.b': false } })
  .snapshot(user, viewer, { as: User });
same<typeof dotted.meta, { a?: number; b?: number }>(true);
export const twice = policy
  .rule(User, { visible: { id: (who) => who.id > 0, name: true } })
  .snapshot(user, viewer, { as: User });
same<[typeof twice.id, typeof twice.name], [number | undefined, string | undefined]>(true);
declare const anyRule: Rule<Viewer, UserRow>;
export const unknownRule = policy.rule(User, anyRule).snapshot(user, viewer, { as: User });
same<[typeof unknownRule.id, typeof unknownRule.hash], [number | undefined, string | undefined]>(true);
export const tested = policy.ruleWhen(() => true, { visible: { id: false } }).rule(Post, {});
export const afterTest = tested.snapshot(user, viewer, { as: User });
same<typeof afterTest, Snapshot<UserRow>>(true);
export const unchained = start().snapshot(user, viewer, { as: User });
same<typeof unchained, Snapshot<UserRow>>(true);

// Code that was written against the loose types still compiles.
export const wide: Policy<Viewer, boolean | null | undefined | PromiseLike<boolean | null | undefined>> = policy;
let growing = start().rule(Post, { visible: { id: true } });
growing = growing.rule<UserRow>(User, { visible: { id: true } });
growing = growing.rule(User, { visible: { id: true } });
export const send = <T,>(value: T): Snapshot<T> => growing.snapshot(value, viewer, { as: User });
export const sendRow = <T extends PostRow>(value: T): Snapshot<T> => growing.snapshot(value, viewer, { as: Post });
export const sendAll = <T extends PostRow>(rows: T[]): Snapshot<T[]> => growing.snapshot(rows, viewer, { as: Post });
export const sendPage = <T extends PostRow>(items: T[]): Snapshot<{ items: T[] }> =>
  growing.snapshot({ items }, viewer, { as: { items: Post } });
const common = { id: true, createdAt: true };
start().rule(Post, { visible: common });
// @ts-expect-error a misspelt key
start().rule(Post, { visible: { id: true, titel: true } });
// @ts-expect-error a misspelt part
start().rule(Post, { visible: { id: true }, writeable: { id: true } });
// @ts-expect-error no row says what the columns of a new one are
start().rule(Post, { creatable: { '*': true } });
