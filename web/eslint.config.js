import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const asText = "Users' text stays text: build elements instead of HTML.";

export default defineConfig(
  { ignores: ["dist", "test-results", "app/api/schema.ts"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    files: ["app/**"],
    plugins: { "react-hooks": reactHooks },
    rules: {
      "react-hooks/rules-of-hooks": "error",
      "react-hooks/exhaustive-deps": "error",
      "no-restricted-syntax": [
        "error",
        { selector: "JSXAttribute[name.name='dangerouslySetInnerHTML']", message: asText },
        { selector: "MemberExpression[property.name=/^(inner|outer|insertAdjacent)HTML$/]", message: asText },
      ],
    },
  },
);
