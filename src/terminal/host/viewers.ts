import { type CallerLink, OUTPUT, type Response } from "../protocol.ts";

/** A viewer that is this far behind skips ahead, so that it neither slows the terminal nor fills the memory. */
const MOST_UNSENT_BYTES = 4 << 20;

/** What a viewer's own terminal says by itself: reports of the cursor, its kind, modes, colours, size and focus. */
const REPLIES =
  /\x1b\[(?:\??\d+;\d+(?:;\d+)?R|[?>=][\d;]*[cu]|\??[\d;]+(?:n|t|\$y)|[IO])|\x1b[\]P][^\x07\x1b]*(?:\x07|\x1b\\)/g;
const MOUSE = /\x1b\[(?:<[\d;]+[Mm]|M[\s\S]{3})/g;

/** What the person pressed. The mouse counts only for whoever has control, since it moves by accident. */
export function keysIn(text: string, hasControl: boolean): string {
  const keys = text.replace(REPLIES, "");
  return hasControl ? keys : keys.replace(MOUSE, "");
}

/** The humans who watch, of whom one may have control. */
export class Viewers {
  typist: CallerLink | undefined;
  /** The bytes written since each last had all. */
  private readonly unsent = new Map<CallerLink, number>();

  constructor(private readonly redraw: () => Response) {}

  get all(): CallerLink[] {
    return [...this.unsent.keys()];
  }

  add(link: CallerLink): void {
    this.unsent.set(link, 0);
    link.send(this.redraw());
  }

  remove(link: CallerLink): void {
    this.unsent.delete(link);
    if (this.typist === link) this.typist = undefined;
  }

  /** `chunk` is on the screen already. Without one, those who fell behind get the chance to catch up. */
  show(chunk?: Uint8Array): void {
    for (const [link, unsent] of this.unsent) {
      if (unsent > MOST_UNSENT_BYTES) {
        if (link.isThrough) this.add(link);
      } else if (chunk) {
        link.write(OUTPUT, chunk);
        this.unsent.set(link, link.isThrough ? 0 : unsent + chunk.length);
      }
    }
  }
}
