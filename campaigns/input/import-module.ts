import { register } from "node:module";
import { pathToFileURL } from "node:url";

let loaderReady: Promise<void> | undefined;

/** Imports a user's JavaScript or TypeScript file. Code that starts from V8's cache cannot, so load this on demand. */
export async function importModule(path: string): Promise<{ default?: unknown }> {
  await (loaderReady ??= import("tsx/esm/api").then((tsx) => {
    tsx.register();
    register("./module-hooks.js", import.meta.url);
  }));
  return (await import(pathToFileURL(path).href)) as { default?: unknown };
}
