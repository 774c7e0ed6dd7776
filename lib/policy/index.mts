// `import` and `require` must reach one engine, so this names the CommonJS build's exports again.
export { type Permission, type Policy, type Rule, definePolicy, viewerOf, visibleTo, writableBy } from './index.js';
