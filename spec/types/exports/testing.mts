// Compiled, never run. Each export has no annotation, so a declaration file must be able to name its type.
import { calls, createDouble, doubleClass, partial } from 'selfview/testing';

export class Shop {
  stock = { count: (): number => 1 };
  discount(off: number): number {
    return off;
  }
}
export abstract class Till {
  abstract open(): void;
}
declare const mock: (() => number) & { mock: { calls: unknown[] } };

export const plain = createDouble(new Shop());
export const stubbed = createDouble(new Shop(), { discount: () => 1, stock: partial({ count: () => 2 }) });
export const mocked = createDouble(new Shop(), { discount: mock, stock: partial({ count: mock }) });
export const mixed = createDouble(new Shop(), (Base) => class extends Base {});
export const exclusive = createDouble(new Shop(), {}, { lend: 'exclusive', locals: { user: 'ann' } });
export const part = partial<Shop['stock']>({ count: () => 2 });
export const stubs = { stock: partial({ count: mock }) };

export const Stubbed = doubleClass(Shop, { discount: () => 1 });
export const Mocked = doubleClass(Shop, { discount: mock });
export const Abstract = doubleClass(Till, { open() {} });
export const instance = new Mocked();
export class Sub extends Stubbed {}

export const all = calls(stubbed);
export const some = calls(stubbed, 'discount');
export const ofPart = calls(stubbed, 'stock.count');
export const ofClass = calls(Stubbed);
export const made = calls(Stubbed, 'new');

export const anyDouble = <T extends object>(real: T) => createDouble(real);
export const anyClass = <C extends new () => object>(Class: C) => doubleClass(Class);
export const anyCalls = <T extends object>(double: T) => calls(double);
export const anyMade = <C extends new () => object>(Class: C) => calls(doubleClass(Class), 'new');
export const anyMock = <M extends typeof mock>(discount: M) =>
  createDouble<Shop, object, { discount: M }>(new Shop(), { discount } as never);
export const anyReach = <Reach extends 'call' | 'exclusive'>(lend: Reach) => createDouble(new Shop(), {}, { lend });
