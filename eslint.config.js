import js from "@eslint/js";
import globals from "globals";

// Markup from a string would let a preset's name run as code.
const markupSinks = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property }));

export default [
    { ignores: ["build*/"] },
    js.configs.recommended,
    { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error" } },
    {
        files: ["clients/panel/**/*.js"],
        languageOptions: { globals: globals.browser },
        rules: { "no-restricted-properties": ["error", ...markupSinks] },
    },
    // Tests run in Node.js, and hand some functions to the page.
    { files: ["tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
