// Gives a name to values of any type. Each goes on acting as itself.
import { createView } from 'selfview';

const named = <T extends NonNullable<unknown>>(name: string, value: T): T & { name: string } =>
  createView(value, { name });

const cats = named('cats', ['tabby', 'siamese']);
const ages = named('ages', new Map([['tabby', 3]]));
const double = named('double', (n: number) => n * 2);
const limit = named('limit', 10);

cats.push('manx');
console.log(`${cats.name}: ${cats.join(', ')}`);
console.log(`${ages.name}: ${ages.get('tabby')}`);
console.log(`${double.name} of ${limit.name}: ${double(limit)}`);
