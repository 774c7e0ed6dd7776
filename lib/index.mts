// `import` and `require` must reach one copy of the code, so this re-exports the CommonJS build.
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
export type { Disposal, Lend, Mixed, None, ViewOf } from './index.js';
