import { expect } from 'chai';
import { assign, defineModel } from 'selfview/policy';
import { refused } from '../../support/helpers.mjs';
import { strict } from '../../support/policies.mjs';

/** As in Sequelize, each column is an accessor of the class, whether it was selected or not. */
class Post {
  constructor(values) {
    this.values = values;
  }
  get reviewer() {
    return undefined;
  }
}
for (const key of ['title', 'draft', 'settings']) {
  Object.defineProperty(Post.prototype, key, {
    get() {
      return this.values[key];
    },
    set(value) {
      this.values[key] = value;
    },
  });
}

describe('a model of an entity whose columns are accessors', () => {
  const as = defineModel('Post', { json: ['settings'] });
  const seen = (title, values) => strict().rule(as, { visible: { title } }).snapshot(new Post(values), {}, { as });

  it('refuses a permission that reads a column which was not selected', () => {
    expect(refused(() => seen((_, post) => !post.draft, { title: 'T' }), 'RULE_FAILED').member).to.equal('draft');
  });

  it('takes a column that is null for a selected one', () => {
    expect(seen((_, post) => !post.draft, { title: 'T', draft: null })).to.deep.equal({ title: 'T' });
  });

  it('tells a permission that such a column is not there', () => {
    expect(seen((_, post) => 'draft' in post, { title: 'T' })).to.deep.equal({});
  });

  it('lets a getter without a setter give undefined', () => {
    expect(seen((_, post) => !post.reviewer, { title: 'T' })).to.deep.equal({ title: 'T' });
  });

  it('refuses to assign a part of a JSON column that was not selected', () => {
    const post = new Post({});
    const policy = strict().rule(as, { visible: { 'settings.theme': true }, writable: { 'settings.theme': true } });
    const patch = () => assign(policy.view(post, {}, { as }), { settings: { theme: 'dark' } });
    expect(refused(patch, 'WRITE_REFUSED', /Select/).member).to.equal('settings');
    expect(post.values).to.deep.equal({});
  });
});
