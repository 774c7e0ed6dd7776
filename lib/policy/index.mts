// `import` and `require` must reach one engine, so this names the CommonJS build's exports again.
export { assign, callableBy, can, defineModel, definePolicy, viewerOf, visibleTo, writableBy } from './index.js';
export type { Model, Permission, Policy, Rule } from './index.js';
