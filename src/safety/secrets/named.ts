// All that finds a secret by its name, behind one door so that it can be loaded late.
export { BlockRedactor } from "./blocks.ts";
export { withoutOtherForms } from "./forms.ts";
export { withoutSecretValues } from "./pairs.ts";
