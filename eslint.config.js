import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import tseslint from "typescript-eslint";

// A folder of src/ imports only from the rows above its own.
const rows = [
  ["support"],
  ["bytes", "collections"],
  ["memory", "ctypes", "arch"],
  ["domain"],
  ["languages"],
  ["elf", "dwarf", "btf"],
  ["program"],
  ["analysis"],
  ["targets", "formats", "snames"],
  ["display"],
  ["explorer"],
  ["cqct", "linux", "index.js"],
  ["session"],
  ["jupyter"],
  ["notebook"],
  ["cli"],
];

const layering = rows.flatMap((row, depth) =>
  row.map((folder) => {
    // program/ has a room that is also called linux/, and a relative import does not tell the two apart.
    const isOwn = (name) => name === folder || (folder === "program" && name === "linux");
    const banned = rows.slice(depth).flatMap((names) => names.filter((name) => !isOwn(name)));
    const prefix = folder === "index.js" ? "\\./" : "(\\.\\./)+";
    const pattern = { regex: `^${prefix}(${banned.join("|") || "$"})(/|$)`, message: "See docs/architecture.md." };
    return {
      files: [folder === "index.js" ? "src/*.ts" : `src/${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns: [pattern] }] },
    };
  }),
);

// The extension runs in the browser, and shares only the explorer's messages with the kernel.
const outsideLab = `^(node:|(\\.\\./)+(?!explorer/messages\\.js$)(${rows.flat().join("|")})(/|$))`;

export default [
  { ignores: ["dist", "out", ".venv", ".cache"] },
  js.configs.recommended,
  ...tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-non-null-assertion": "off", eqeqeq: "error" },
  },
  {
    files: ["src/**"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts"],
      "import-x/parsers": { "@typescript-eslint/parser": [".ts"] },
      "import-x/resolver-next": [createNodeResolver({ extensionAlias: { ".js": [".ts", ".js"] } })],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "max-lines": ["error", 450],
    },
  },
  ...layering,
  {
    files: ["src/lab/**"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: outsideLab, message: "See docs/architecture.md." }] }],
    },
  },
];
