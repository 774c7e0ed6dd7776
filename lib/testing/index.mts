// `import` and `require` must reach one engine, so this names the CommonJS build's exports again.
export { type Call, calls, clearCalls, createDouble, doubleClass, formatCalls, partial, unusedStubs } from './index.js';
