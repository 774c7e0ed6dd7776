// Mocha's pool sends SIGTERM to a worker that takes over a second to exit. Node writes coverage as it exits, so on a
// busy machine the signal's default action would lose all that the worker has covered. A handler lets it finish.
process.on('SIGTERM', () => process.exit(143));
