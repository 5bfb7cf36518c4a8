import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import path from "node:path";
import tseslint from "typescript-eslint";

/** A layer may import only itself and the layers before it. */
const LAYERS = ["kernel", "modules", "platforms", "campaigns", "bench", "test"];

const layerOf = (file) => path.relative(import.meta.dirname, file).split(path.sep)[0];

const importDirection = {
  meta: { type: "problem", messages: { wrongWay: "{{from}}/ must not import from {{to}}/." } },
  create(context) {
    const from = layerOf(context.filename);
    const check = ({ source }) => {
      const specifier = source?.value;
      if (typeof specifier !== "string") return;
      let to;
      if (specifier === "deltasim") to = "campaigns";
      else if (specifier.startsWith(".")) to = layerOf(path.resolve(path.dirname(context.filename), specifier));
      else return;
      if (!LAYERS.slice(0, LAYERS.indexOf(from) + 1).includes(to)) {
        context.report({ node: source, messageId: "wrongWay", data: { from, to } });
      }
    };
    return { "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType": check };
  },
};

export default defineConfig(
  { ignores: ["dist", "results"] },
  js.configs.recommended,
  {
    files: LAYERS.map((layer) => `${layer}/**/*.ts`),
    plugins: { layers: { rules: { "import-direction": importDirection } } },
    rules: { "layers/import-direction": "error" },
  },
  {
    files: ["**/*.{ts,cts}"],
    ignores: ["test/**"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/consistent-type-imports": ["error", { fixStyle: "inline-type-imports" }],
      // Const enums stand for bit masks and offsets in hot code, which are numbers by nature.
      "@typescript-eslint/no-unsafe-enum-comparison": "off",
      "@typescript-eslint/no-unsafe-enum-assignment": "off",
      "@typescript-eslint/prefer-literal-enum-member": "off",
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreVoidReturningFunctions: true }],
    },
  },
  { files: ["**/*.cts"], rules: { "@typescript-eslint/no-require-imports": ["error", { allowAsImport: true }] } },
  { files: ["test/**/*.ts"], extends: [tseslint.configs.recommended] },
);
