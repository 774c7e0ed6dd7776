import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { ViewError } from 'selfview';
import { defineModel } from 'selfview/policy';
import { READS, WRITES, readOut, strict } from '../../support/policies.mjs';

// Every hidden place of a graph has a marker of its own. One slip is made, and no marker may come out or be lost.

const [User, Post] = [defineModel('User'), defineModel('Post')];
const hasRole = (role) => (viewer) => viewer.role === role;
const markersIn = (value) => inspect(value, { depth: null, maxArrayLength: null }).match(/MARK\d+/g) ?? [];

const { user: planArb } = fc.letrec((tie) => ({
  user: fc.record({
    cards: fc.nat(2),
    posts: fc.oneof(
      { maxDepth: 2 },
      fc.constant([]),
      fc.array(fc.record({ draft: fc.boolean(), by: tie('user') }), { maxLength: 2 }),
    ),
  }),
}));

function sceneOf(plan, listsParts) {
  let count = 0;
  const mark = () => `MARK${count++}`;
  const users = [];
  const userOf = ({ cards, posts }) => {
    const user = { id: count, name: 'n', hash: mark(), pin: mark(), settings: { theme: 't', token: mark() } };
    users.push(user);
    user.cards = Array.from({ length: cards }, (_, id) => ({ id, theme: 't', token: mark() }));
    user.posts = posts.map(({ draft, by }) => ({ id: count, draft, title: draft ? mark() : 'T', by: userOf(by) }));
    return user;
  };
  const parts = listsParts
    ? { 'settings.theme': true, 'cards.id': true, 'cards.theme': true }
    : { settings: true, 'settings.token': false, cards: true, 'cards.token': false };
  const rule = {
    visible: { id: true, name: true, posts: true, hash: hasRole('admin'), pin: (viewer) => !viewer.isGuest, ...parts },
    masks: { pin: () => '****' },
    writable: { name: true, pin: true, settings: true, cards: true, posts: true },
    relations: { posts: Post },
  };
  return { row: userOf(plan), users, rule, viewer: { isGuest: true }, as: User, edit() {} };
}

const DISGUISES = [
  JSON.stringify,
  (value) => [JSON.stringify(value)],
  (value) => new Map(Object.entries(value)),
  Object.entries,
  (value) => Object.values(value).flatMap((part) => (typeof part === 'object' ? Object.values(part) : part)),
  (value) =>
    new (class Json {
      text = JSON.stringify(value);
      toJSON() {
        return this.text;
      }
    })(),
];
const BODIES = [null, {}, 5, '{}', { set: null }, new (class DbNull {})()];
const COLUMNS = ['settings', 'cards', 'posts'];

/** Each takes a scene, and a function that picks one of a list. */
const SLIPS = [
  () => {},
  (scene) => (scene.rule.visible.hash = hasRole),
  (scene, pick) => (scene.rule.visible.hash = () => pick([{ allowed: false }, { success: false }, []])),
  (scene) => delete scene.rule.relations,
  (scene, pick) => (scene.as = pick([{ User }, { items: User }, undefined])),
  (scene) => (scene.viewer = Promise.resolve(scene.viewer)),
  (scene, pick) => {
    const [user, column] = [pick(scene.users), pick(COLUMNS)];
    user[column] = pick(DISGUISES)(user[column]);
  },
  (scene, pick) => (scene.edit = (body) => (body[pick(COLUMNS)] = pick(BODIES))),
  (scene, pick) => (scene.edit = (body) => (body[pick(COLUMNS)] = pick(DISGUISES)(body.settings))),
  (scene) =>
    (scene.edit = (body) => (body.cards = body.cards.map((card) => ({ ...card, id: undefined, theme: 'new' })))),
  (scene) => (scene.edit = (body) => (body.settings.theme = 'new')),
];

function policyOf({ rule }) {
  return strict()
    .rule(User, rule)
    .rule(Post, {
      visibleIf: (_, post) => !post.draft,
      visible: { id: true, title: true, by: true },
      relations: { by: User },
    });
}

/** The result of an action, or its refusal. */
const outcomeOf = (promise) => promise.catch((error) => (error instanceof ViewError ? error : Promise.reject(error)));

describe('one random slip, on a random graph', () => {
  const arbitraries = [planArb, fc.boolean(), fc.constantFrom(...SLIPS), fc.infiniteStream(fc.nat())];
  const forEachSlip = (check) =>
    fc.assert(
      fc.asyncProperty(...arbitraries, async (plan, listsParts, slip, numbers) => {
        for (const run of check) {
          const scene = sceneOf(plan, listsParts);
          slip(scene, (list) => list[numbers.next().value % list.length]);
          await run(scene);
        }
      }),
      { seed: 24, numRuns: Number(process.env.RUNS ?? 300) },
    );

  it('has markers that an admin gets', () => {
    const scene = sceneOf({ cards: 1, posts: [] }, true);
    expect(markersIn(readOut(policyOf(scene).view(scene.row, { role: 'admin' }, { as: User })))).to.have.length(2);
  });

  it('lets no marker out', async () => {
    let shown = 0;
    await forEachSlip(
      Object.values(READS).map((read) => async (scene) => {
        const outcome = await outcomeOf(read(policyOf(scene), scene.row, scene.viewer, { as: scene.as }));
        shown += outcome instanceof ViewError ? 0 : 1;
        expect(markersIn(outcome)).to.deep.equal([]);
      }),
    );
    expect(shown).to.be.above(300);
  });

  it('loses no marker', async () => {
    let taken = 0;
    await forEachSlip(
      Object.values(WRITES).map((write) => async (scene) => {
        const [policy, options, before] = [policyOf(scene), { as: scene.as }, markersIn(scene.row)];
        const seen = await outcomeOf(policy.snapshotAsync(scene.row, scene.viewer, options));
        const body = seen instanceof ViewError ? { settings: { theme: 'new' }, cards: [{ theme: 'new' }] } : seen;
        scene.edit(body);
        delete body.id;
        const outcome = await outcomeOf(write(policy, scene.row, scene.viewer, body, options));
        taken += outcome instanceof ViewError ? 0 : 1;
        expect(markersIn(scene.row)).to.have.members(before);
        if (outcome instanceof ViewError) expect(markersIn(outcome)).to.deep.equal([]);
      }),
    );
    expect(taken).to.be.above(100);
  });
});
