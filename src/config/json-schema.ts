import { configShape } from "./schema.ts";

export const SCHEMA_NAME = "remotebridge.schema.json";

/** The validator's own table as JSON Schema, for editors. */
export function jsonSchemaText(): string {
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "remotebridge.yaml",
    ...configShape.schema(),
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
