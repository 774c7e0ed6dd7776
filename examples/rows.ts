// Plain rows, as Prisma, Drizzle and Kysely give them: a GET and a PATCH for two users.
import { ViewError } from 'selfview';
import { defineModel, definePolicy } from 'selfview/policy';

interface UserRow {
  id: number;
  name: string;
  hash: string;
}
interface PostRow {
  id: number;
  title: string;
  meta: { tags: string[]; spamScore: number };
  author: UserRow;
}

const User = defineModel<UserRow>('User');
const Post = defineModel<PostRow>('Post');
const isAuthor = (viewer: { id: number }, post: PostRow): boolean => viewer.id === post.author.id;

const policy = definePolicy<{ id: number }>({ strict: true })
  .rule(User, { visible: { name: true } })
  .rule(Post, {
    visible: { title: true, author: true, 'meta.tags': true },
    writable: { title: isAuthor, 'meta.tags': isAuthor },
    relations: { author: User },
  });

const post: PostRow = {
  id: 7,
  title: 'Eggs',
  meta: { tags: [], spamScore: 0.1 },
  author: { id: 1, name: 'Ann', hash: 'x1' },
};

const sent = policy.snapshot(post, { id: 1 }, { as: Post });
console.log('GET:', JSON.stringify(sent));

const body = { ...sent, meta: { tags: ['food'] } };
for (const id of [1, 2]) {
  try {
    console.log(`PATCH by ${id}:`, JSON.stringify(policy.changes(post, { id }, body, { as: Post })));
  } catch (error) {
    if (!(error instanceof ViewError)) throw error;
    console.log(`PATCH by ${id}:`, error.code, error.member);
  }
}
