// `import` and `require` must reach one engine, so this names the CommonJS build's exports again.
export {
  KeyMap,
  ViewError,
  createView,
  defineView,
  explain,
  hidden,
  isView,
  original,
  revoke,
  runWith,
  sameValue,
} from './index.js';
export type {
  Explanation,
  Mixin,
  Original,
  Overrides,
  View,
  ViewDefinition,
  ViewErrorCode,
  ViewOptions,
} from './index.js';
