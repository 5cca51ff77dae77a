// Runs the demo on a real terminal (tmux), and draws that terminal's screen as docs/demo.svg.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { $ } from "bun";
import { BINARY, compile, ROOT } from "./compile.ts";

const COLUMNS = 110;
const CELL = { width: 8.4, height: 19 };
const MARGIN = 16;
const PALETTE: Record<string, string> = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 34: "#79c0ff", 36: "#76e3ea" };

async function demoScreen(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "remote-bridge-picture-"));
  const tmux = ["tmux", "-u", "-f", "/dev/null", "-S", join(folder, "socket")];
  const line = `${$.escape(process.execPath)} scripts/demo.ts --no-compile; tmux wait-for -S shown; sleep 60`;
  try {
    await $`${tmux} new-session -d -x ${COLUMNS} -y 120 -c ${ROOT} ${line} ${";"} wait-for shown`;
    return (await $`${tmux} capture-pane -p -e`.text()).trimEnd();
  } finally {
    await $`${tmux} kill-server`.nothrow();
    rmSync(folder, { recursive: true });
  }
}

function toSvg(screen: string): string {
  let color = "";
  let weight = "";
  const span = (piece: string, index: number): string => {
    if (index % 2 === 0) return piece && `<tspan${color}${weight}>${Bun.escapeHTML(piece)}</tspan>`;
    for (const code of piece.split(";")) {
      if (PALETTE[code] || code === "39" || code === "0") color = PALETTE[code] ? ` fill="${PALETTE[code]}"` : "";
      if (["0", "1", "2", "22"].includes(code))
        weight = { 1: ' font-weight="bold"', 2: ' fill-opacity=".6"' }[code] ?? "";
    }
    return "";
  };
  const rows = screen.split("\n").map((row, index) => {
    const spans = row.split(/\x1b\[([\d;]*)m/).map(span);
    return `<text x="${MARGIN}" y="${MARGIN + (index + 0.75) * CELL.height}" xml:space="preserve">${spans.join("")}</text>`;
  });
  const size = `width="${COLUMNS * CELL.width + 2 * MARGIN}" height="${rows.length * CELL.height + 2 * MARGIN}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" fill="#e6edf3">
<title>The output of npm run demo</title>
<rect ${size} rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`;
}

await compile(BINARY);
writeFileSync(join(ROOT, "docs/demo.svg"), toSvg(await demoScreen()));
