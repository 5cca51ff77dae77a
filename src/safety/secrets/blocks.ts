import { LINE_PREFIX } from "./forms.ts";
import { HINT, secrecyOf } from "./names.ts";
import { hasPlaceholder, placeholderFor } from "./placeholders.ts";
import { type FileKind, isKeyword, isReference, isSecretLiteral, looksRandom } from "./values.ts";

const LINE = new RegExp(String.raw`^(${LINE_PREFIX})([ \t]*(?:- )?)(.*)`, "s");
const NAME_FIELD = /^["']?(?:name|key)["']?: ?["']?([\w.:/-]{2,100})["']?,?$/i;
const OPEN_NAME = /(?<![\w.-])([\w.-]{2,100})["']?(?:: ?\w{1,20})? ?(:|=>?|: [|>][-+]?|= \(|: \[|= \[)$/;
const FIELD = /^(["']?[\w./-]{1,253}["']?: ?)(.+?),?$/;
const INLINE_DATA = /("data":\{)([^{}\n]{1,20000})/g;
const MAX_LINE = 100_000;

/** What the lines below a line are, for as long as they are indented further. */
interface Block {
  kind: "scalar" | "list" | "data";
  indent: number;
  name: string;
}

/** Kubernetes prints `data` before `kind`, so there the values themselves must tell. */
function isEncodedText(value: string): boolean {
  if (value.length < 8 || value.length % 4 !== 0 || !/^[A-Za-z\d+/]+={0,2}$/.test(value)) return false;
  return (
    /^[\t\n\r -~]+$/.test(Buffer.from(value, "base64").toString("latin1")) || (value.length >= 24 && /[+=]/.test(value))
  );
}

function unquoted(written: string): string {
  return /^(["'])(.*)\1[,;)]*$/.exec(written)?.[2] ?? written;
}

/** Hides values whose name stands on an earlier line. It takes a text in whole lines, at once or piece by piece. */
export class BlockRedactor {
  private block: Block | undefined;
  /** A secret's name from the line before, and where its value would be. */
  private awaited: { name: string; as: "field" | "string" } | undefined;
  private isSecretObject = false;

  constructor(private readonly kind: FileKind) {}

  push(text: string): string {
    const isIdle = !this.block && !this.awaited && !this.isSecretObject;
    if (isIdle && !HINT.test(text) && !text.includes("data")) return text;
    return text.replace(/[^\r\n]+/g, (line) => (line.length > MAX_LINE ? line : this.redactLine(line)));
  }

  private redactLine(line: string): string {
    const [, prefix = "", margin = "", rest = ""] = LINE.exec(line) ?? [];
    const content = rest.trimEnd();
    if (content === "") return line;
    const indent = margin.length;
    if (this.block && indent <= this.block.indent) this.block = undefined;
    const secret = this.secretIn(content);
    this.note(content, indent);
    if (!secret || isReference(secret) || hasPlaceholder(secret)) return this.withoutInlineData(line);
    const at = prefix.length + indent + content.lastIndexOf(secret);
    return line.slice(0, at) + placeholderFor(secret) + line.slice(at + secret.length);
  }

  private secretIn(content: string): string | undefined {
    const { block, awaited, kind } = this;
    const [, label = "", written = ""] = FIELD.exec(content) ?? [];
    const value = unquoted(written);
    if (block?.kind === "scalar")
      return this.isSecretObject || isSecretLiteral(content, block.name, kind) ? content : undefined;
    if (block?.kind === "data") {
      if (!label) return this.isSecretObject ? content : undefined;
      return !isKeyword(value) && (this.isSecretObject || isEncodedText(value)) ? value : undefined;
    }
    if (block) return !label && looksRandom(unquoted(content)) ? unquoted(content) : undefined;
    if (awaited?.as === "field") {
      return /^["']?value["']?:/i.test(label) && isSecretLiteral(value, awaited.name, kind) ? value : undefined;
    }
    const literal = unquoted(content);
    if (!awaited || label) return undefined;
    const isSecret =
      literal === content
        ? kind !== "code" && /^[\w+/=-]+$/.test(content) && looksRandom(content)
        : isSecretLiteral(literal, awaited.name, kind);
    return isSecret ? literal : undefined;
  }

  private note(content: string, indent: number): void {
    // AWS lists a parameter's type between its name and its value.
    if (this.awaited?.as !== "field" || !/^"?type"?:/i.test(content)) this.awaited = undefined;
    if (this.block) return;
    const objectKind = /^"?kind"?: ?["']?(\w+)/.exec(content)?.[1];
    if (objectKind !== undefined || content === "---") this.isSecretObject = objectKind === "Secret";
    if (/^"?(data|stringData)"?:( \{)?$/.test(content) && this.kind !== "code")
      this.block = { kind: "data", indent, name: "" };
    if (!HINT.test(content)) return;
    const field = NAME_FIELD.exec(content)?.[1];
    if (field !== undefined && secrecyOf(field) === "sure") this.awaited = { name: field, as: "field" };
    const [, name = "", joint = ""] = OPEN_NAME.exec(content.slice(-200)) ?? [];
    const secrecy = secrecyOf(name);
    if (secrecy && joint.endsWith("[")) this.block = { kind: "list", indent, name };
    else if (secrecy === "sure" && /: [|>]/.test(joint)) this.block = { kind: "scalar", indent, name };
    else if (secrecy === "sure") this.awaited = { name, as: "string" };
  }

  /** As in the annotation that `kubectl apply` leaves. */
  private withoutInlineData(line: string): string {
    if (!line.includes('"data":{')) return line;
    const hide = (value: string): string => (isEncodedText(value) ? placeholderFor(value) : value);
    return line.replace(
      INLINE_DATA,
      (_, start: string, fields: string) => start + fields.replace(/(?<=":")[^"]+/g, hide),
    );
  }
}
