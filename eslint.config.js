import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "fuzz/"] },
  js.configs.recommended,
  { files: ["crates/sealtrail-server/assets/*.js"], languageOptions: { globals: globals.browser } },
  // The tests run in Node.js, and hand functions to the browser.
  { files: ["**/tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
