// `import` and `require` must reach one copy of the code, so this re-exports the CommonJS build.
export { assign, callableBy, can, defineModel, definePolicy, viewerOf, visibleTo, writableBy } from './index.js';
export type { Model, Permission, Policy, Rule } from './index.js';
