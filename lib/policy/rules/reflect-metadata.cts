// This file is CommonJS in both builds, since a static `import` cannot depend on a condition.
declare const require: (name: string) => unknown;

/** Loads reflect-metadata for the user's other decorators, unless `Reflect` is frozen and cannot be extended. */
export function loadReflectMetadata(): void {
  if (Object.isExtensible(Reflect)) require('reflect-metadata');
}
