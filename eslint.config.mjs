// `make lint` installs ESLint under .tools, so its rules are loaded from there.
import { createRequire } from "node:module";

const require = createRequire(new URL(".tools/eslint/", import.meta.url));

export default [
  { ignores: [".tools/", "build/", "dist/"] },
  require("@eslint/js").configs.recommended,
  { languageOptions: { globals: require("globals").node } },
];
