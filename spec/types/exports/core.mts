// Compiled, never run. Each export has no annotation, so a declaration file must be able to name its type.
import { KeyMap, ViewError, createView, defineView, explain, hidden, original, runWith } from 'selfview';

export class Shop {
  #sold = 0;
  name = 'shop';
  secret = 'key';
  discount(): number {
    return this.#sold;
  }
  sell(count: number): this {
    this.#sold += count;
    return this;
  }
}
const shop = new Shop();

export const plain = createView(shop);
export const added = createView(shop, { discount: () => 1, greet: () => 'hi' }, { locals: { user: 'ann' } });
export const stacked = createView(added, { extra: 1 });
export const withoutSecret = createView(shop, { secret: hidden });
export const withoutBoth = createView(withoutSecret, { name: hidden }, { locals: { secret: hidden } });
export const exclusive = createView(shop, { discount: () => 1 }, { lend: 'exclusive' });
export const fixed = createView(shop, {}, { shape: 'fixed', deep: true });
export const mixed = createView(
  shop,
  (Base) =>
    class extends Base {
      loud = true;
    },
);
export const chained = mixed.sell(1).loud satisfies boolean;
export const self = createView(shop, {
  me() {
    return original(this);
  },
});
export const marked = createView(5, { unit: 'kg' });
export const list = createView([1], { sum: () => 1 });
export const spread = { ...added };
export const { name, ...rest } = added;

export const ForUser = defineView<Shop, { off: number }>({
  discount() {
    return this.off;
  },
});
export const Loud = defineView(
  (Base: typeof Shop) =>
    class extends Base {
      shout(): string {
        return '!';
      }
    },
);
export const Tagged = defineView({ tag: 'a', secret: hidden });
export const Alone = defineView({ tag: 'a' }, { lend: 'exclusive', locals: { count: 0 } });
export const defined = [ForUser(shop, { off: 1 }), Loud(shop), Tagged(shop), Alone(shop)] as const;
export const narrowed = (value: unknown) => (value instanceof ForUser ? value : undefined);

export const anyView = <T extends object>(value: T) => createView(value);
export const anyAdded = <T extends object>(value: T) => createView(value, { tag: 1 }, { locals: { user: 'ann' } });
export const anyDefined = <T extends object>(value: T) => Tagged(value);
export const anyMixed = <T extends { name: string }>(value: T) =>
  createView(
    value,
    (Base: new () => { name: string }) =>
      class extends Base {
        loud = true;
      },
  );
export const anyDefinition = <T extends object, L extends object>() => defineView<T, L>({});
export const anyReach = <Reach extends 'call' | 'exclusive'>(lend: Reach) => createView(shop, {}, { lend });
export const anyOriginal = <T,>(value: T) => original(value);

export const explained = explain(added);
export const ran = runWith(added, async () => added);
export const map = new KeyMap([[added, 1]]);
export const code = new ViewError('REVOKED', '').code;
export const WithLocals = defineView<Shop, { off: number }>((Base) => class extends Base {});
