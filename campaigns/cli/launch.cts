#!/usr/bin/env node
// Starts the bundled command line from V8's code cache, which Node 20 cannot do by itself. It saves a fifth of a
// hello-world's time. V8 refuses a cache made by another version, and then compiles the source as usual.
import fs = require("node:fs");
import Module = require("node:module");
import vm = require("node:vm");

type ChunkBody = (exports: unknown, require: unknown, module: unknown, filename: string, dirname: string) => void;

const scripts = new Map<string, vm.Script>();
const cacheOf = (path: string): string => `${path}.cache`;

/** Enters a chunk in Node's own table of modules, so that a user's platform file gets the same classes. */
function load(id: string): unknown {
  const path = id.startsWith("./") ? require.resolve(id) : undefined;
  if (path === undefined || path in require.cache || !fs.existsSync(cacheOf(path))) return module.require(id);
  const source = `(function (exports, require, module, __filename, __dirname) {${fs.readFileSync(path, "utf8")}\n})`;
  const script = new vm.Script(source, { filename: path, cachedData: fs.readFileSync(cacheOf(path)) });
  scripts.set(path, script);
  const chunk = Object.assign(new Module(path), { filename: path, loaded: true });
  require.cache[path] = chunk;
  (script.runInThisContext() as ChunkBody)(chunk.exports, load, chunk, path, __dirname);
  return chunk.exports;
}

load("./cli.cjs");

/** For the build, once a run has compiled the functions that runs need. */
export = function saveCaches(): void {
  for (const [path, script] of scripts) fs.writeFileSync(cacheOf(path), script.createCachedData());
};
