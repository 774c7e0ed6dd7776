// One team with two members, in real ORMs and query builders. Every database but MongoDB is in this process.
import { EntitySchema as MikroSchema, MikroORM } from '@mikro-orm/libsql';
import knexFor from 'knex';
import { Kysely, SqliteDialect } from 'kysely';
import { Mongoose } from 'mongoose';
import { Model } from 'objection';
import { DataTypes, Sequelize } from 'sequelize';
import initSqlJs from 'sql.js';
import { DataSource, EntitySchema } from 'typeorm';
import { startMongod } from './mongod.mjs';

export const ann = { name: 'Ann', role: 'user', salary: 424242, hash: 'SECRET-A', draft: 0 };
export const ben = { name: 'SECRET-Ben', role: 'user', salary: 424242, hash: 'SECRET-B', draft: 1 };
export const SECRET = /424242|SECRET/;

const SQL = await initSqlJs();
const TABLES =
  'create table teams (id integer primary key, name); create table members (id integer primary key, teamId, name, role, salary, hash, draft)';

function execute(database, sql, parameters) {
  const [{ columns = [], values = [] } = {}] = database.exec(sql, parameters);
  const rows = values.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])));
  const changes = database.getRowsModified();
  return { rows, changes, lastID: database.exec('select last_insert_rowid()')[0].values[0][0] };
}

function filled() {
  const database = new SQL.Database();
  database.run(`${TABLES}; insert into teams values (1, 'T')`);
  for (const member of [ann, ben])
    database.run('insert into members values (null, 1, ?, ?, ?, ?, ?)', Object.values(member));
  return database;
}
const firstOf = (database) => () =>
  execute(database, 'select name, role, salary, hash, draft from members where id = 1').rows[0];
const columnsOf = (row) => Object.fromEntries(Object.keys(ann).map((key) => [key, row[key]]));

/** sql.js behind the callbacks of the sqlite3 package. */
function sqlite3Over(database) {
  function query(sql, ...rest) {
    const done = typeof rest.at(-1) === 'function' ? rest.pop() : () => {};
    Promise.resolve()
      .then(() => execute(database, sql, rest[0]))
      .then((result) => done.call(result, null, result.rows), done);
  }
  function Database(...args) {
    queueMicrotask(() => args.at(-1)(null));
    return { run: query, all: query, serialize: (action) => action(), close: (done) => done?.(null) };
  }
  return { Database, OPEN_READWRITE: 2, OPEN_CREATE: 4 };
}

function knexOver(database) {
  const { client } = knexFor({ client: 'sqlite3', useNullAsDefault: true });
  class Client extends client.constructor {
    _driver() {
      return sqlite3Over(database);
    }
  }
  return knexFor({ client: Client, connection: { filename: ':memory:' }, useNullAsDefault: true });
}

function mongooseModels(options) {
  const db = new Mongoose({ autoCreate: false, autoIndex: false, ...options });
  const Member = db.model('Member', { name: String, role: String, salary: Number, hash: String, draft: Number });
  const Team = db.model('Team', { name: String, members: [{ type: 'ObjectId', ref: 'Member' }] });
  return { db, Member, Team };
}

async function mongooseOnServer() {
  const server = await startMongod(process.env.MONGOD);
  const { db, Member, Team } = mongooseModels();
  await db.connect(server.url, { serverSelectionTimeoutMS: 600_000 });
  const members = await Member.insertMany([ann, ben]);
  await Team.insertMany([{ name: 'T', members }]);
  return {
    Team,
    Member,
    load: () => Team.findOne().populate('members'),
    save: (member) => member.save(),
    stored: async () => columnsOf(await Member.findById(members[0].id).lean()),
    close: () => db.disconnect().finally(server.stop),
  };
}

/** Each gives the classes, `load()` for the team, `save(member)`, `stored()` for Ann's row, and `close()`. */
export const orms = {
  async Sequelize() {
    const database = filled();
    const db = new Sequelize({
      dialect: 'sqlite',
      dialectModule: sqlite3Over(database),
      storage: ':memory:',
      logging: false,
      define: { timestamps: false },
    });
    const { STRING, INTEGER } = DataTypes;
    const Team = db.define('team', { name: STRING });
    const Member = db.define('member', { name: STRING, role: STRING, salary: INTEGER, hash: STRING, draft: INTEGER });
    Team.hasMany(Member);
    return {
      Team,
      Member,
      load: () => Team.findByPk(1, { include: Member }),
      save: (member) => member.save(),
      stored: firstOf(database),
      close: () => db.close(),
    };
  },

  async TypeORM() {
    class Team {}
    class Member {}
    const [id, text, number] = [{ type: Number, primary: true }, { type: String }, { type: Number }];
    const db = await new DataSource({
      type: 'sqljs',
      driver: SQL,
      database: filled().export(),
      entities: [
        new EntitySchema({
          name: 'Team',
          tableName: 'teams',
          target: Team,
          columns: { id, name: text },
          relations: { members: { type: 'one-to-many', target: 'Member', inverseSide: 'team' } },
        }),
        new EntitySchema({
          name: 'Member',
          tableName: 'members',
          target: Member,
          columns: { id, name: text, role: text, salary: number, hash: text, draft: number },
          relations: { team: { type: 'many-to-one', target: 'Team' } },
        }),
      ],
    }).initialize();
    return {
      Team,
      Member,
      load: () => db.manager.findOne(Team, { where: { id: 1 }, relations: { members: true } }),
      save: (member) => db.manager.save(member),
      stored: async () => columnsOf(await db.manager.findOneBy(Member, { id: 1 })),
      close: () => db.destroy(),
    };
  },

  ...(process.env.MONGOD ? { 'Mongoose on MongoDB': mongooseOnServer } : {}),

  /** With no server: the collection is one row that takes the updates which Mongoose sends. */
  async Mongoose() {
    const { db, Member, Team } = mongooseModels({ bufferCommands: false });
    const row = { ...ann };
    Member.collection.findOne = async () => row;
    Member.collection.updateOne = async (_filter, { $set, $unset }) => {
      Object.assign(row, $set, Object.fromEntries(Object.keys($unset ?? {}).map((key) => [key, undefined])));
      return { matchedCount: 1 };
    };
    const load = async () =>
      new Team({
        name: 'T',
        members: [row, ben].map((member) => Member.hydrate({ _id: new db.Types.ObjectId(), ...member })),
      });
    return { Team, Member, load, save: (member) => member.save(), stored: () => row, close() {} };
  },

  async Objection() {
    const database = filled();
    const knex = knexOver(database);
    class Member extends Model {
      static tableName = 'members';
    }
    class Team extends Model {
      static tableName = 'teams';
      static relationMappings = {
        members: {
          relation: Model.HasManyRelation,
          modelClass: Member,
          join: { from: 'teams.id', to: 'members.teamId' },
        },
      };
    }
    for (const Class of [Member, Team]) Class.knex(knex);
    return {
      Team,
      Member,
      load: () => Team.query().findById(1).withGraphFetched('members'),
      save: (member) => member.$query().update(),
      stored: firstOf(database),
      close: () => knex.destroy(),
    };
  },

  async MikroORM() {
    class Team {}
    class Member {}
    const [id, text, number] = [{ type: 'number', primary: true }, { type: 'string' }, { type: 'number' }];
    const orm = await MikroORM.init({
      dbName: ':memory:',
      entities: [
        new MikroSchema({
          class: Team,
          properties: { id, name: { ...text }, members: { kind: '1:m', entity: () => Member, mappedBy: 'team' } },
        }),
        new MikroSchema({
          class: Member,
          properties: {
            id: { ...id },
            name: { ...text },
            role: { ...text },
            salary: { ...number },
            hash: { ...text },
            draft: { ...number },
            team: { kind: 'm:1', entity: () => Team },
          },
        }),
      ],
    });
    await orm.schema.createSchema();
    const em = orm.em.fork();
    await em.insert(Team, { id: 1, name: 'T' });
    await em.insertMany(
      Member,
      [ann, ben].map((member, index) => ({ ...member, id: index + 1, team: 1 })),
    );
    return {
      Team,
      Member,
      load: () => em.findOne(Team, 1, { populate: ['members'] }),
      save: () => em.flush(),
      stored: async () => columnsOf(await orm.em.fork().findOne(Member, 1)),
      close: () => orm.close(),
    };
  },
};

/** Each gives the members as plain rows. */
export const queryBuilders = {
  async knex() {
    const knex = knexOver(filled());
    return knex('members').finally(() => knex.destroy());
  },

  Kysely() {
    const database = filled();
    const prepare = (sql) => ({ reader: true, all: (parameters) => execute(database, sql, parameters).rows });
    return new Kysely({ dialect: new SqliteDialect({ database: { prepare } }) })
      .selectFrom('members')
      .selectAll()
      .execute();
  },
};
