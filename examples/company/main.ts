// Runs the company's server on the port given, or on 3000.
import { start } from './server.js';

void start(Number(process.argv[2] ?? 3000)).then(({ url }) => console.log(`Listening on ${url}`));
