import { assign, defineModel, definePolicy } from 'selfview/policy';

export const strict = () => definePolicy({ strict: true });

/** An entity with some fields. */
export class Entity {
  constructor(fields) {
    Object.assign(this, fields);
  }
}

/** The three ways in which a row finds its rule. Each adds the rule to a policy, and gives the row and its options. */
export const KINDS = {
  'a model'(policy, rule, fields) {
    const Row = defineModel('Row');
    policy.rule(Row, rule);
    return { row: fields, options: { as: Row } };
  },
  'a class'(policy, rule, fields) {
    class Row extends Entity {}
    policy.rule(Row, rule);
    return { row: new Row(fields) };
  },
  ruleWhen(policy, rule, fields) {
    policy.ruleWhen((object) => object === fields, rule);
    return { row: fields };
  },
};

/** A view read key by key, as a snapshot would have it. */
export function readOut(value) {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return value;
  if (value instanceof Map) return new Map([...value].map(readOut));
  if (value instanceof Set) return new Set([...value].map(readOut));
  if (Array.isArray(value)) return [...value].map(readOut);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, readOut(part)]));
}

/** Every way to get what a viewer sees. */
export const READS = {
  snapshot: async (policy, ...args) => policy.snapshot(...args),
  snapshotAsync: (policy, ...args) => policy.snapshotAsync(...args),
  view: async (policy, ...args) => readOut(policy.view(...args)),
};

/** Every way to apply a patch. Each changes the row. */
export const PATCHES = {
  changes: async (policy, row, ...args) => Object.assign(row, policy.changes(row, ...args)),
  changesAsync: async (policy, row, ...args) => Object.assign(row, await policy.changesAsync(row, ...args)),
  assign: async (policy, row, viewer, body, options) => void assign(policy.view(row, viewer, options), body),
};

/** The same, and plain writes through a view. */
export const WRITES = {
  ...PATCHES,
  'a view': async (policy, row, viewer, body, options) => void Object.assign(policy.view(row, viewer, options), body),
};
