// A small schema validator, whose keys carry their own rules.
import { KeyMap, defineView } from 'selfview';

const Required = defineView({
  whenMissing(path: string): string[] {
    return [`${path}${this} is required`];
  },
});
const Optional = defineView({ whenMissing: (): string[] => [] });

type Key = string & { whenMissing(path: string): string[] };
/** Each key has the name of a type, or another schema. */
type Schema = KeyMap<Key, string | Schema>;

/** What is wrong with the data. */
function validate(schema: Schema, data: object, path = ''): string[] {
  const unknown = Object.keys(data)
    .filter((key) => !schema.has(key as Key))
    .map((key) => `${path}${key} is not allowed`);
  return [...schema]
    .flatMap(([key, rule]) => {
      const value: unknown = Reflect.get(data, key);
      if (value === undefined || value === null) return key.whenMissing(path);
      const type = rule instanceof KeyMap ? 'object' : rule;
      if (typeof value !== type) return [`${path}${key} must be of type ${type}`];
      return rule instanceof KeyMap ? validate(rule, value, `${path}${key}.`) : [];
    })
    .concat(unknown);
}

const person = new KeyMap<Key, string | Schema>([
  [Required('name'), 'string'],
  [Optional('age'), 'number'],
  [Optional('address'), new KeyMap([[Required('city'), 'string']])],
]);

console.log(validate(person, { name: 'Ann' }));
console.log(validate(person, { age: 'old', address: {}, pet: 'cat' }).join('\n'));
const stored: unknown = person.getKey(Optional('name'));
console.log(`name is required: ${stored instanceof Required}`);
