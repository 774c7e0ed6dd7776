// Renders a component that imports its API, once for each of many doubles. It needs globals, so it has its own process.
import { JSDOM } from 'jsdom';
import { runWith } from 'selfview';
import { createDouble, restoreDoubles } from 'selfview/testing';

const { window } = new JSDOM('<body></body>');
Object.assign(globalThis, { window, document: window.document });
globalThis.navigator ??= window.navigator;
const { createElement, useEffect, useState } = await import('react');
const { cleanup, render } = await import('@testing-library/react');

const api = { user: async () => 'real', greeting: (user) => `real ${user}` };

/** `greeting` is called in a render that React's scheduler runs, in the context of whoever woke it. */
function Greeting() {
  const [user, setUser] = useState();
  useEffect(() => void api.user().then(setUser), []);
  return user && createElement('h1', null, api.greeting(user));
}

const TESTS = 200;
let wrong = 0;
for (let test = 0; test < TESTS; test++) {
  const double = createDouble(api, { user: async () => `user ${test}`, greeting: (user) => `${test} for ${user}` });
  const heading = await runWith(double, () =>
    render(createElement(Greeting)).findByRole('heading', {}, { timeout: 600_000 }),
  );
  if (heading.textContent !== `${test} for user ${test}`) wrong++;
  cleanup();
  restoreDoubles();
}
console.log(`${wrong} of ${TESTS} had another answer`);
window.close();
