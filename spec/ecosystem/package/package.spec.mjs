import { existsSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { build } from 'vite';
import { installPacked, newProject } from '../../support/install.mjs';
import { ecosystem, node, program, root, run } from '../../support/processes.mjs';
import { RUNNERS, tool } from '../../support/runners.mjs';
import { samples } from '../../support/samples.mjs';

const names = {
  selfview: [
    'KeyMap',
    'ViewError',
    'createView',
    'defineView',
    'explain',
    'hidden',
    'isView',
    'original',
    'revoke',
    'runWith',
    'sameValue',
  ],
  'selfview/testing': [
    'calls',
    'clearCalls',
    'createDouble',
    'doubleClass',
    'formatCalls',
    'partial',
    'restoreDoubles',
    'unusedStubs',
  ],
  'selfview/policy': [
    'assign',
    'callableBy',
    'can',
    'defineModel',
    'definePolicy',
    'viewerOf',
    'visibleTo',
    'writableBy',
  ],
};

describe('the packed package', () => {
  let cwd, tarball;
  before(() => {
    cwd = newProject();
    tarball = installPacked(cwd);
    symlinkSync(join(ecosystem, 'node_modules', 'sinon'), join(cwd, 'node_modules', 'sinon'));
    for (const { file, code } of samples) if (file !== undefined) writeFileSync(join(cwd, file), code);
  });
  after(() => rmSync(cwd, { recursive: true }));

  const shipped = (...path) => join(cwd, 'node_modules', 'selfview', ...path);
  const shippedFiles = () => readdirSync(shipped(), { recursive: true });

  it('holds the build, its source, the manual, the examples and the licence', () => {
    expect(readdirSync(shipped())).to.have.members([
      'LICENSE',
      'README.md',
      'dist',
      'docs',
      'examples',
      'lib',
      'package.json',
    ]);
  });

  it('holds nothing that an example has installed', () => {
    expect(shippedFiles().filter((file) => file.includes('node_modules'))).to.deep.equal([]);
  });

  const captures = (pattern) => (text) => [...text.matchAll(pattern)].map(([, target]) => target);
  const POINTERS = [
    ['a page links to', /\.md$/, captures(/\]\((?!https:|#)([^)#]+)/g)],
    ['a script names as its source map', /\.[cm]?js$/, captures(/^\/\/# sourceMappingURL=(\S+)/gm)],
    ['a source map names', /\.map$/, (text) => JSON.parse(text).sources],
  ];
  for (const [pointer, kind, targetsIn] of POINTERS) {
    it(`holds each file that ${pointer}`, () => {
      const targets = shippedFiles()
        .filter((file) => kind.test(file))
        .flatMap((file) => targetsIn(readFileSync(shipped(file), 'utf8')).map((to) => shipped(dirname(file), to)));
      expect(targets).not.to.be.empty;
      expect(targets.filter((target) => !existsSync(target))).to.deep.equal([]);
    });
  }

  for (const [entry, expected] of Object.entries(names)) {
    it(`gives the very same ${entry} to import and to real CommonJS`, () => {
      const printed = node(
        program(
          `
        import { createRequire } from 'node:module';
        import * as imported from '${entry}';
        const required = createRequire(import.meta.url)('${entry}');
        console.log(JSON.stringify([Object.keys(imported), Object.keys(required).filter((name) => required[name] === imported[name]).sort(), Object.keys(required).sort()]));`,
          '--no-experimental-require-module',
        ),
        { cwd },
      );
      expect(JSON.parse(printed)).to.deep.equal([expected, expected, expected]);
    });
  }

  it('bundles for a browser without any Node module', () => {
    const contents = Object.keys(names)
      .map((entry) => `export * from '${entry}';`)
      .join('\n');
    const { metafile } = buildSync({
      stdin: { contents, resolveDir: cwd },
      bundle: true,
      platform: 'browser',
      format: 'esm',
      write: false,
      metafile: true,
    });
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).to.deep.equal([]);
  });

  const bundle = (contents) =>
    buildSync({ stdin: { contents, resolveDir: cwd }, bundle: true, minify: true, format: 'esm', write: false })
      .outputFiles[0];

  it('costs a bundle nothing where the core and the doubles are not used', () => {
    const unused = "import * as core from 'selfview'; import * as testing from 'selfview/testing';";
    expect(bundle(`${unused} console.log(1)`).text).to.equal('console.log(1);\n');
  });

  it('gives esbuild nothing to warn of', () => {
    const stdin = { contents: "export * from 'selfview/testing'; export * from 'selfview/policy';", resolveDir: root };
    // esbuild keeps quiet about node_modules, but a workspace links the package from elsewhere.
    const { warnings } = buildSync({ stdin, bundle: true, write: false });
    expect(warnings).to.deep.equal([]);
  });

  it('has a core of at most 78 kB gzipped', () => {
    expect(gzipSync(bundle("export * from 'selfview'").contents).length).to.be.at.most(78_000);
  });

  async function bundleWithVite(contents) {
    const input = join(cwd, 'entry.mjs');
    writeFileSync(input, contents);
    // Vite sets NODE_ENV for the whole process, and other specs would inherit it.
    const { NODE_ENV } = process.env;
    const { output } = await build({
      root: cwd,
      logLevel: 'error',
      build: { write: false, rolldownOptions: { input, preserveEntrySignatures: 'strict' } },
    });
    if (NODE_ENV === undefined) delete process.env.NODE_ENV;
    return output[0].code;
  }

  for (const [bundler, make] of Object.entries({
    esbuild: (contents) => bundle(contents).text,
    Vite: bundleWithVite,
  })) {
    const printedBy = async (contents) => {
      writeFileSync(join(cwd, 'bundle.mjs'), await make(contents));
      return node(['bundle.mjs'], { cwd });
    };

    for (const [used, kB] of Object.entries({
      ViewError: 1,
      'isView, original': 2,
      'KeyMap, sameValue': 2,
      createView: 76,
    })) {
      it(`adds at most ${kB} kB gzipped for ${used}, with ${bundler}`, async () => {
        expect(gzipSync(await make(`export { ${used} } from 'selfview'`)).length).to.be.at.most(kB * 1000);
      });
    }

    for (const use of [
      "import 'selfview/policy'",
      "import { defineModel } from 'selfview/policy'; defineModel('Row')",
    ]) {
      it(`prepares for decorators after ${use}, with ${bundler}`, async () => {
        const printed = await printedBy(`${use}; console.log(typeof Symbol.metadata, typeof Reflect.getMetadata)`);
        expect(printed).to.equal('symbol function\n');
      });
    }

    it(`gives import and require one engine, with ${bundler}`, async () => {
      const printed = await printedBy(
        "import { isView } from 'selfview'; console.log(isView(require('selfview/testing').createDouble({})))",
      );
      expect(printed).to.equal('true\n');
    });
  }

  it('names real functions in a stack trace', () => {
    const stack = node(
      program(
        "import { createView } from 'selfview'; try { createView(null); } catch ({ stack }) { console.log(stack); }",
      ),
      { cwd },
    );
    expect(stack).to.match(/at (\w+\.)?buildView .*\n\s+at (\w+\.)?createView /);
  });

  it('passes publint', () => expect(run(tool('publint'), ['run', tarball, '--strict'])).to.include('All good'));

  it('passes are-the-types-wrong', () =>
    expect(run(tool('attw'), [tarball, '--no-definitely-typed'])).to.include('No problems found'));

  for (const { file } of samples.filter((sample) => sample.file?.includes('.test.'))) {
    const runFile = RUNNERS[/^[a-z]+/.exec(file)[0]];
    it(`runs the manual's recipe ${file}`, () => expect(Number(runFile(file, cwd))).to.be.above(0));
  }
});
