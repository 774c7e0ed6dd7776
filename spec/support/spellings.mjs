// A team whose members ask it for its bonus. Each spelling hires a member, and all of them mean the same.

/** Statements that make `member`, and the members of the team that they need. */
export const MAKERS = {
  new: ['const member = new Member(this)'],
  'a method': ['const member = this.make()', 'make() { return new Member(this) }'],
  'a getter': ['const member = this.fresh', 'get fresh() { return new Member(this) }'],
  'a private method': [
    'const member = this.make()',
    'make() { return this.#make() } #make() { return memberOf(this) }',
  ],
  'an inherited method': ['const member = this.recruit()'],
  super: ['const member = super.recruit()', 'recruit() {}'],
  'an arrow field': ['const member = this.make()', 'make = () => new Member(this);'],
  'a computed key': ['const member = this[MAKE]()', '[MAKE]() { return new Member(this) }'],
  'a getter that gives this': ['const member = new Member(this.self)', 'get self() { return this }'],
  'a field that holds this': ['const member = memberOf(this.self)', 'self = this;'],
  'a fluent method': ['const member = memberOf(this.touch())', 'touch() { this.touched = true; return this }'],
  'a static': ['const member = Member.of(this)'],
  'a function with a constant': ['const member = memberOf(this, MAKE)'],
  'a result': ['const { value: member } = wrapped(this)'],
  'a tuple': ['const [, member] = this.pair()', 'pair() { return [0, new Member(this)] }'],
  'a generator': ['let member; for (const each of this.all()) member = each', '*all() { yield new Member(this) }'],
  'a callback': ['let member; this.each((one) => { member = one })', 'each(give) { give(new Member(this)) }'],
  'a local function': ['const make = () => new Member(this); const member = make()'],
  'a local list': ['const list = []; list.push(new Member(this)); const member = list.pop()'],
  'a local Map': ['const member = new Map([[1, new Member(this)]]).get(1)'],
  'a spread': ['const { member } = { ...{ member: new Member(this) } }'],
  'a default': ['const { member = new Member(this) } = {}'],
  'a choice': ['const member = this.absent?.member ?? (this.absent ? null : Member.of(this))'],
  reduce: ['const [member] = [0].reduce((all) => [...all, new Member(this)], [])'],
  'Array.from': ['const member = Array.from({ length: 1 }, () => new Member(this))[0]'],
  'Reflect.construct': ['const member = Reflect.construct(Member, [this])'],
  'a builder': ['const member = new Builder().of(this).build()'],
  'a builder in steps': ['const builder = new Builder(); builder.of(this); const member = builder.build()'],
  'a setter': ['const member = new Member(); member.team = this'],
  'Object.assign': ['const member = Object.assign(new Member(), { team: this })'],
  'a helper that links': ['const member = new Member(); link(member, this)'],
  'a literal': ['const member = { team: this, pay() { return this.team.bonus() } }'],
  'a closure': ['const member = { pay: () => this.bonus() }'],
  'a bound method': ['const member = payer(this.pay.bind(this))', 'pay() { return this.bonus() }'],
  'a descendant': ['const member = Object.create(this)', 'pay() { return this.bonus() }'],
  await: ['const member = await this.load()', 'async load() { await null; return new Member(this) }'],
  'a new promise': ['const member = await new Promise((resolve) => resolve(new Member(this)))'],
  'Promise.all': ['const [member] = await Promise.all([0].map(async () => Member.of(this)))'],
};

/** Statements that keep `member`, an expression for all who are kept, and the members that these need. */
export const KEEPERS = {
  push: ['this.list.push(member)', 'this.list'],
  'an index': ['this.list[this.list.length] = member', 'this.list'],
  'a pattern': ['[this.list[this.list.length]] = [member]', 'this.list'],
  concat: ['this.list = this.list.concat([member])', 'this.list'],
  'an alias': ['const { list: mine } = this; mine.unshift(member)', 'this.list'],
  apply: ['this.list.push.apply(this.list, [member])', 'this.list'],
  'Object.assign': ['Object.assign(this.list, { [this.list.length]: member })', 'this.list'],
  'a setter': ['this.newest = member', 'this.list', 'set newest(one) { this.list.push(one) }'],
  'a method': ['this.keep(member)', 'this.list', 'keep(one) { this.list.push(one) }'],
  'a callback': ['[member].forEach((one) => this.list.push(one))', 'this.list'],
  'a helper': ['append(this.list, member)', 'this.list'],
  'a collection': ['this.roster.x(member)', 'this.roster.all()', 'roster = new Roster();'],
  'an entry': ['this.roster.x({ member })', 'this.roster.all().map((entry) => entry.member)', 'roster = new Roster();'],
  'a thunk': ['this.roster.x(() => member)', 'this.roster.all().map((get) => get())', 'roster = new Roster();'],
  'an outer variable': ['outer = [...outer, member]', 'outer'],
};

/** What the classes of all spellings use. */
export const PRELUDE = `
  const MAKE = Symbol('make');
  let outer = [];
  class Member {
    constructor(team) { this.team = team }
    static of(team) { return new Member(team) }
    pay() { return this.team.bonus() }
  }
  class Builder { of(team) { this.team = team; return this } build() { return new Member(this.team) } }
  class Roster { #all = []; x(one) { this.#all.push(one) } all() { return this.#all } }
  class Group { recruit() { return new Member(this) } }
  const memberOf = (team) => new Member(team);
  const wrapped = (team) => ({ value: new Member(team) });
  const payer = (pay) => ({ pay });
  function link(member, team) { member.team = team }
  function append(list, one) { list.push(one) }
`;

/** The source of a team's class. */
export function teamSource(maker, keeper) {
  const [make, forMaking = ''] = MAKERS[maker];
  const [keep, all, forKeeping = ''] = KEEPERS[keeper];
  return `class extends Group {
    list = []; ${forMaking} ${forKeeping}
    bonus() { return 0 }
    ${make.includes('await') ? 'async ' : ''}hire() { ${make}; ${keep} }
    payroll() { return ${all}.map((member) => member.pay()) }
  }`;
}
