import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";

const nonce = (document.currentScript as HTMLScriptElement | null)?.nonce ?? "";

/**
 * xterm.js writes style elements and attributes, which the content security policy forbids. So its elements get the
 * page's nonce, and its attributes are set through the CSSOM.
 */
function allowOwnStyles(): void {
  const create = document.createElement.bind(document);
  document.createElement = ((tag: string) => {
    const element = create(tag);
    if (tag === "style") element.nonce = nonce;
    return element;
  }) as typeof document.createElement;
  const { setAttribute } = Element.prototype;
  HTMLSpanElement.prototype.setAttribute = function (name: string, value: string): void {
    if (name === "style") this.style.cssText = value;
    else setAttribute.call(this, name, value);
  };
}

allowOwnStyles();

/** `fittingSize` is the size that would fill `holder`. */
export function openEmulator(holder: HTMLElement): {
  terminal: Terminal;
  fittingSize(): { columns: number; rows: number };
} {
  const terminal = new Terminal({
    fontFamily: getComputedStyle(holder).getPropertyValue("--mono"),
    fontSize: 13,
    lineHeight: 1.2,
    scrollback: 2000,
    theme: { background: "#11141b", foreground: "#dde2ec", cursor: "#9aa8ff", selectionBackground: "#39437a" },
    minimumContrastRatio: 4.5,
    // A link in a server's output stays text.
    linkHandler: { activate: () => {} },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(holder);
  const fittingSize = (): { columns: number; rows: number } => {
    const { cols = terminal.cols, rows = terminal.rows } = fit.proposeDimensions() ?? {};
    return { columns: cols, rows };
  };
  return { terminal, fittingSize };
}
