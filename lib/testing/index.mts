// `import` and `require` must reach one engine, so this names the CommonJS build's exports again.
export { type Call, calls, createDouble, formatCalls } from './index.js';
