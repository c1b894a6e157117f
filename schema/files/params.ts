/** params.yaml. Its keys come from the nodes, so the general schema fixes only the top level. */
import { anything, document, named } from "./keys.ts";

export const paramsSchema = document(
  "params.yaml",
  named(
    "Values of params. Nested keys are joined by dots.",
    anything("A node's name above its params, or the first part of a param's own key."),
  ),
);
