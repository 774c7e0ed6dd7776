/** Describes each field as an accessor that asks the Proxy. `accessorFor` gets a way to make one. */
function makingUp(raw, accessorFor, traps) {
  const store = new Proxy(raw, {
    ...traps,
    set: (target, key, value) => Reflect.set(target, key, value),
    getOwnPropertyDescriptor(target, key) {
      const real = Reflect.getOwnPropertyDescriptor(target, key);
      if (!real?.writable || !real.configurable) return real;
      const accessor = accessorFor(key, () => ({ get: () => store[key], set: (value) => void (target[key] = value) }));
      return { enumerable: real.enumerable, configurable: true, ...accessor };
    },
  });
  return store;
}

const ignoresDeletions = { deleteProperty: () => true };

/** Proxies on which a loan could not be undone. */
export const LIARS = {
  'makes up its descriptors': (raw) => makingUp(raw, (_, make) => make()),
  'makes them up, and ignores deletions': (raw) => makingUp(raw, (_, make) => make(), ignoresDeletions),
  'makes up each descriptor once'(raw) {
    const made = {};
    return makingUp(raw, (key, make) => (made[key] ??= make()));
  },
  'ignores deletions, and has a permanent key': (raw) =>
    new Proxy(Object.defineProperty(raw, 'id', {}), ignoresDeletions),
};
