import { build } from "rolldown";

// Node takes about a millisecond for each module, so the package ships as a few files. They are made from tsc's
// output, in which const enums are already numbers.
await build({
  input: {
    index: "dist/campaigns/index.js",
    main: "dist/campaigns/cli/main.js",
    worker: "dist/campaigns/runners/worker.js",
    "module-hooks": "dist/campaigns/input/module-hooks.js",
  },
  platform: "node",
  external: (id) => !/^(\.|\/|[a-z]:\\|dist\/)/i.test(id),
  output: { dir: "dist/bundle", cleanDir: true },
});
