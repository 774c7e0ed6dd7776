// Compiled, never run. Each export has no annotation, so a declaration file must be able to name its type.
import { assign, defineModel, definePolicy, viewerOf, visibleTo } from 'selfview/policy';

export interface Viewer {
  id: number;
}
export interface PostRow {
  id: number;
  title: string;
  author: UserRow;
}
export interface UserRow {
  id: number;
  name: string;
  hash: string;
  born: Date | null;
  posts: PostRow[];
}
export class Account {
  balance = 0;
  owner?: Account;
  close(): void {}
}
declare const user: UserRow;
const ann: Viewer = { id: 1 };

export const User = defineModel<UserRow>('User', { json: [] });
export const Post = defineModel<PostRow>('Post', { json: [] });
export const Loose = defineModel('Loose');

export const open = definePolicy<Viewer>().rule(Account, { visible: { balance: false } });
export const policy = definePolicy<Viewer>({ strict: true })
  .rule(User, {
    visible: { id: true, name: true, posts: true, born: (who, row) => who.id === row.id },
    masks: { hash: () => '***' },
    creatable: { name: true, born: true },
    relations: { posts: Post },
  })
  .rule(Post, { visible: { title: true, author: true }, relations: { author: User } });
export const wider = policy.ruleWhen((row) => 'id' in row, { visible: { id: true } });

export const view = policy.view(user, ann, { as: User });
export const spread = { ...view };
export const assigned = assign(view, { name: 'Ann' });
export const who = viewerOf(view);
export const exact = policy.snapshot(user, ann, { as: User });
export const page = policy.snapshotAsync({ rows: [user], total: 1 }, ann, { as: { rows: User, total: true } });
export const loose = open.snapshot(new Account(), ann);
export const ofView = open.snapshot(view, ann);
export const exactOfView = policy.snapshot(view, ann, { as: User });
export const changes = policy.changes(user, ann, {}, { as: User });
export const row = policy.newRow({ id: 1 }, ann, {}, { as: User });
export const explained = policy.explain(user, ann, { as: User });
export const why = explained[0]?.read;
export const ownOnly = visibleTo((who: Viewer) => who.id === 1);

export const anyView = <T extends object>(value: T) => policy.view(value, ann);
export const anySnapshot = <T,>(value: T) => policy.snapshot(value, ann, { as: User });
export const anyChanges = <T extends object>(value: T) => policy.changes(value, ann, {});
export const anyRow = <Given extends object>(given: Given) => policy.newRow(given, ann, {}, { as: User });
export const anyPolicy = <V,>() => definePolicy<V>({ strict: true }).rule(User, { visible: { name: true } });
export const anyModel = <T extends { id: number }>(name: string) => defineModel<T>(name);
