import { ESLint } from "eslint";
import { expect, test } from "vitest";
import tseslint from "typescript-eslint";
import { inProject } from "./support/files.js";

const eslint = new ESLint({ cwd: inProject(), overrideConfig: tseslint.configs.disableTypeChecked });

test.each([
  ["kernel/time.ts", 'import "../modules/mips/core.js";', true],
  ["modules/mips/core.ts", 'export * from "../../campaigns/index.js";', true],
  ["platforms/core.ts", 'await import("deltasim");', true],
  ["campaigns/index.ts", 'import "../kernel/index.js";', false],
])("in %s, the linter objects to %s: %s", async (filePath, code, objects) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(objects ? ["layers/import-direction"] : []);
});
