// The ability is the viewer. A permission is told the key, so '*' can ask CASL about each field.
import { subject } from '@casl/ability';
import { accessibleBy, createCaslExtension, createPrismaAbility } from '@casl/prisma';
import { defineModel, definePolicy } from 'selfview/policy';
import { db } from '#db';

const abilityOf = (user) =>
  createPrismaAbility([
    { action: 'read', subject: 'Post', fields: ['id', 'title'], conditions: { draft: false } },
    { action: ['read', 'delete'], subject: 'Post', conditions: { authorId: user.id } },
    { action: ['create', 'update'], subject: 'Post', fields: ['title', 'draft'], conditions: { authorId: user.id } },
  ]);

const Post = defineModel('Post', { json: [] });
const may = (action) => (ability, row, key) => ability.can(action, subject('Post', row), key);
const policy = definePolicy({ strict: true }).rule(Post, {
  visibleIf: may('read'),
  visible: { '*': may('read') },
  creatable: { title: may('create'), draft: may('create') },
  writable: { '*': may('update') },
});

const { post } = db.$extends(createCaslExtension());
const [ann, bob] = [{ id: 1 }, { id: 2 }].map(abilityOf);
const rows = await post.findMany({ where: accessibleBy(bob).ofType('Post') });
console.log(policy.snapshot(rows, bob, { as: Post })); // > [ { id: 1, title: 'Hello' } ]
console.log(policy.newRow({ authorId: 1 }, ann, { title: 'Eggs' }, { as: Post })); // > { authorId: 1, title: 'Eggs' }
console.log(await post.deleteMany({ where: { AND: [accessibleBy(bob, 'delete').ofType('Post'), { id: 1 }] } })); // > { count: 0 }
