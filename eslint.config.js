import js from "@eslint/js";
import globals from "globals";

const parsesMarkup = "/^(innerHTML|outerHTML|insertAdjacentHTML|dangerouslySetInnerHTML|html)$/";

export default [
  { ignores: ["target/", "bench/"] },
  {
    files: ["src/main/resources/**/*.js"],
    languageOptions: {
      globals: { ...globals.browser, ...globals.worker, d3: "readonly", dagre: "readonly" },
    },
    rules: {
      ...js.configs.recommended.rules,
      eqeqeq: "error",
      "max-lines": ["error", 400],
      "no-eval": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: `Identifier[name=${parsesMarkup}]`,
          message: "Users' text must stay text: build elements with el().",
        },
      ],
    },
  },
];
