// One resource with three roles, for the specs of a whole resource.
import { defineModel } from 'selfview/policy';
import { strict } from './policies.mjs';

export const [member, admin, guest] = ['member', 'admin', 'guest'].map((role, at) => ({ id: at + 1, role }));
export const isStaff = (viewer) => viewer.role !== 'guest';
export const isAdmin = (viewer) => viewer.role === 'admin';

/** A policy for tasks, whose column `meta` is JSON. Its functions are given `{ as: Task }`. */
export function tasks(rule, options = { json: ['meta'] }) {
  const Task = defineModel('Task', options);
  const policy = strict().rule(Task, rule);
  const names = ['view', 'snapshot', 'snapshotAsync', 'changes', 'changesAsync', 'newRow', 'newRowAsync', 'explain'];
  const bound = names.map((name) => [name, (...args) => policy[name](...args, { as: Task })]);
  return { Task, policy, as: { as: Task }, ...Object.fromEntries(bound) };
}

/** A Standard Schema. */
export const schema = (validate) => ({ '~standard': { version: 1, vendor: 'spec', validate } });

/** A schema that trims text, and takes nothing else. */
export const trimmed = schema((value) =>
  typeof value === 'string' && value.trim() !== '' ? { value: value.trim() } : { issues: [{ message: 'not text' }] },
);

/** The same schema, which answers later. */
export const later = (now) => schema(async (value) => now['~standard'].validate(value));
