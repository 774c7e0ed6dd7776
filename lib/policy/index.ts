export { definePolicy } from './policy.js';
export { callableBy, visibleTo, writableBy } from './rules/decorators.js';
export { defineModel } from './rules/row-types.js';
export type { Changes, Model, Permission, Policy, Rule, Snapshot } from './types.js';
export { assign, can, viewerOf } from './view-functions.js';
