export { assign } from './assign.js';
export { definePolicy } from './policy.js';
export { can, viewerOf } from './questions.js';
export { callableBy, visibleTo, writableBy } from './rules/decorators.js';
export type { Permission, Policy, Rule } from './types.js';
