// `import` and `require` must reach one copy of the code, so this re-exports the CommonJS build.
export { assign, callableBy, can, defineModel, definePolicy, viewerOf, visibleTo, writableBy } from './index.js';
export type { Changes, Model, Permission, Policy, Rule, Snapshot } from './index.js';
export type { NewRow, RuleDecorator, SeenBy } from './index.js';
