// This file is CommonJS in both builds, since an `import` cannot be made to depend on anything.
declare const require: (name: string) => unknown;

/** Loads reflect-metadata, for the decorators that stand beside ours. It cannot extend a frozen `Reflect`. */
function loadReflectMetadata(): void {
  if (Object.isExtensible(Reflect)) require('reflect-metadata');
}

export = { loadReflectMetadata };
