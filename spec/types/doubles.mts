// Compiled, never run.
import { calls, createDouble, doubleClass } from 'selfview/testing';

declare class Store<Item = string> {
  static version: number;
  constructor(url: string);
  parse(text: string): number;
  parse(count: number): string;
  query(text: string): Promise<string[]>;
  query(text: string, done: (error: Error | null) => void): void;
  get<T>(key: string): Promise<{ data: T }>;
  first(): Item;
}
declare const store: Store;

createDouble(store, { query: async (text) => [text.trim()], get: async (key) => ({ data: key.length }) });
createDouble(store, { query: (_: string, done: (error: Error | null) => void) => done(null) });
createDouble(store, { query: (_, done) => done?.(null) });
createDouble(store, { parse: (text: string) => text.length });
// @ts-expect-error no overload gives a boolean
createDouble(store, { parse: () => true });
// @ts-expect-error no overload takes text and gives text
createDouble(store, { parse: (text: string) => text });
// @ts-expect-error a generic method keeps the rest of its result
createDouble(store, { get: async () => ({ date: 1 }) });
// @ts-expect-error the names under real are checked
createDouble(store, {}, { real: ['frist'] });

const Double = doubleClass(Store, { query: async () => [] }, { real: ['first'] });
export const first: number = new Double<number>('url').first();
export const version: number = Double.version;
export const url: string | undefined = calls(Double, 'new')[0]?.args[0];
export const key: string | undefined = calls(Double, 'get')[0]?.args[0];
// @ts-expect-error the constructor keeps its parameters
new Double(1);
// @ts-expect-error the names of stubs are checked
doubleClass(Store, { qeury: () => [] });
// @ts-expect-error an instance is no class
doubleClass(store);

declare abstract class Report {
  abstract rows(): string[];
}
export const report: Report = new (doubleClass(Report, { rows: () => [] }))();

declare const client: { chat: { messages: { create(text: string): Promise<string>; limit: number } }; post(): void };
const deep = createDouble(client, {}, { deep: true, real: ['chat.messages.create', 'post'] });
calls(deep, 'chat.messages.create');
// @ts-expect-error a dotted key is checked at each step
calls(deep, 'chat.mesages.create');
// @ts-expect-error a dotted key ends at a method
calls(deep, 'chat.messages.limit');
// @ts-expect-error the dotted names under real are checked
createDouble(client, {}, { real: ['chat.messages.craete'] });
