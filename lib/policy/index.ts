export { definePolicy } from './policy.js';
export { callableBy, visibleTo, writableBy } from './rules/decorators.js';
export { defineModel } from './rules/row-types.js';
export type { Changes, Model, Permission, Policy, Rule, Snapshot } from './types.js';
export { assign, can, viewerOf } from './view-functions.js';

// A user's declaration files must be able to name these.
export type { RuleDecorator } from './rules/decorators.js';
export type { SeenBy } from './types.js';
export type { NewRow } from './types/exact.js';
