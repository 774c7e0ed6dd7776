export { visibleTo, writableBy } from './rules/decorators.js';
export { type Policy, definePolicy, viewerOf } from './policy.js';
export type { Permission, Rule } from './types.js';
