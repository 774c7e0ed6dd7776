// Compiled, never run, against a library that has Symbol.dispose.
import { createView, defineView } from 'selfview';
import { createDouble } from 'selfview/testing';

class Client {
  send(): string {
    return 'real';
  }
}

export function uses(client: Client): string[] {
  using literal = createView(client, { send: () => 'stub' }, { lend: 'exclusive' });
  using mixed = createView(client, (Base) => class extends Base {}, { lend: 'exclusive', shape: 'fixed' });
  using defined = defineView({ send: () => 'stub' }, { lend: 'exclusive' })(client);
  using double = createDouble(client, { send: () => 'stub' }, { lend: 'exclusive' });
  // @ts-expect-error any other view has nothing to give back
  using plain = createView(client, { send: () => 'stub' });
  return [literal.send(), mixed.send(), defined.send(), double.send(), plain.send()];
}
