import { Document, Scalar } from "yaml";

/** Users' text, which Ansible must never expand as a template. */
export function unsafe(text: string): Scalar {
  return Object.assign(new Scalar(text), { tag: "!unsafe", type: Scalar.QUOTE_DOUBLE });
}

/** Ansible reads YAML 1.1, where `no` and `0755` are not text. */
export function yamlText(header: string, value: unknown): string {
  const document = new Document(value, { version: "1.1", aliasDuplicateObjects: false });
  const body = document.toString({ lineWidth: 0, directives: false, doubleQuotedAsJSON: true });
  return `${header.trim().replace(/^/gm, "# ")}\n---\n${body.replace(/^( {0,4})- name:/gm, "\n$&").trimStart()}`;
}
