import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpacked } from "../../support/tools.ts";

const SECTION_ADDRESS = 0x1000;
const FILE_ALIGNMENT = 512;

/** A DLL with no code, whose one export leads to another library's. */
function forwardingLibrary(name: string, exported: string, leadsTo: string) {
  const file = Buffer.alloc(2 * FILE_ALIGNMENT);
  const put = (at: number, ...values: number[]) => {
    for (const [index, value] of values.entries()) file.writeUInt32LE(value, at + 4 * index);
  };
  const [header, optional, section] = [64, 88, 328];
  file.write("MZ");
  put(60, header);
  file.write("PE", header);
  // One section, for x64; then the optional header's size, and the flags of a DLL.
  put(header + 4, 0x1_8664, 0, 0, 0, 0x2022_00f0);
  put(optional, 0x20b);
  // The image's base, both alignments, the system's version, the image's and the headers' size, and the subsystem.
  put(
    optional + 24,
    0x6f00_0000,
    0,
    SECTION_ADDRESS,
    FILE_ALIGNMENT,
    6,
    0,
    6,
    0,
    2 * SECTION_ADDRESS,
    FILE_ALIGNMENT,
    0,
    0x100_0003,
  );
  put(optional + 108, 16, SECTION_ADDRESS, FILE_ALIGNMENT);
  file.write(".rdata", section);
  put(section + 8, FILE_ALIGNMENT, SECTION_ADDRESS, FILE_ALIGNMENT, FILE_ALIGNMENT, 0, 0, 0, 0x4000_0040);
  const [nameAt, exportedAt, leadsToAt] = [name, exported, leadsTo].map((text, index) => {
    file.write(text, FILE_ALIGNMENT + 64 * (index + 1));
    return SECTION_ADDRESS + 64 * (index + 1);
  });
  // The export directory, and behind it its three tables of one entry each.
  put(FILE_ALIGNMENT + 12, nameAt, 1, 1, 1, ...[40, 44, 48].map((at) => SECTION_ADDRESS + at), leadsToAt, exportedAt);
  return file;
}

/** Wine 8 lacks one import of Bun's, a hint about memory. In a test's copy, it is a call that does nothing. */
export function fitForWine(executable: string) {
  const bytes = readFileSync(executable);
  const lacking = "DiscardVirtualMemory\0";
  for (let at = bytes.indexOf(lacking); at >= 0; at = bytes.indexOf(lacking, at)) {
    bytes.write("IsDebuggerPresent".padEnd(lacking.length, "\0"), at);
  }
  writeFileSync(executable, bytes);
}

/** Debian's Wine, unpacked, with a Windows of its own in `folder`. */
export function setUpWine(folder: string) {
  const root = unpacked("wine64");
  const libraries = ["usr/lib", "lib"].map((name) => join(root, name, "x86_64-linux-gnu"));
  const program = join(root, "usr/lib/wine/wine64");
  // Debian's script in that place looks for the installed server.
  const server = join(root, "usr/lib/wine/wineserver");
  rmSync(server, { force: true });
  symlinkSync("wineserver64", server);
  // Installing the package would put this library among Wine's own, marked as one of them.
  const zlib = readFileSync(
    [root, "/"].map((top) => join(top, "usr/x86_64-w64-mingw32/lib/zlib1.dll")).find(existsSync),
  );
  zlib.write("Wine builtin DLL".padEnd(32, "\0"), 64);
  writeFileSync(join(root, "usr/lib/x86_64-linux-gnu/wine/x86_64-windows/zlib1.dll"), zlib);
  const env = {
    WINEPREFIX: join(folder, "prefix"),
    WINELOADER: program,
    WINEDEBUG: "-all",
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
    LD_LIBRARY_PATH: libraries.join(":"),
    TMPDIR: folder,
  };
  const system = join(env.WINEPREFIX, "drive_c/windows/system32");
  mkdirSync(system, { recursive: true });
  const library = "bcryptprimitives.dll";
  writeFileSync(join(system, library), forwardingLibrary(library, "ProcessPrng", "advapi32.SystemFunction036"));
  return { program, server, env };
}

export const windowsPath = (path: string) => `Z:${path.replaceAll("/", "\\")}`;
