// A small schema validator, whose keys carry their own rules.
import { KeyMap, defineView } from 'selfview';

const Required = defineView({ whenMissing(path) { return [`${path}${this} is required`]; } });
const Optional = defineView({ whenMissing: () => [] });

/** What is wrong with the data. A rule is the name of a type, or another schema. */
function validate(schema, data, path = '') {
  const unknown = Object.keys(data).filter((key) => !schema.has(key)).map((key) => `${path}${key} is not allowed`);
  return [...schema].flatMap(([key, rule]) => {
    const value = data[key];
    if (value === undefined || value === null) return key.whenMissing(path);
    const type = rule instanceof KeyMap ? 'object' : rule;
    if (typeof value !== type) return [`${path}${key} must be of type ${type}`];
    return rule instanceof KeyMap ? validate(rule, value, `${path}${key}.`) : [];
  }).concat(unknown);
}

const person = new KeyMap([
  [Required('name'), 'string'],
  [Optional('age'), 'number'],
  [Optional('address'), new KeyMap([[Required('city'), 'string']])],
]);

console.log(validate(person, { name: 'Ann' }));
console.log(validate(person, { age: 'old', address: {}, pet: 'cat' }).join('\n'));
console.log(`name is required: ${person.getKey('name') instanceof Required}`);
