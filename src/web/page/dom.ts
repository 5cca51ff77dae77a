export type Child = Node | string | false | null | undefined | Child[];

function nodesOf(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? nodesOf(child) : child || []));
}

/** Makes an element. A string always becomes a text node: nothing on the page is ever parsed as HTML. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: string | Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (properties) Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...nodesOf(children));
  return element;
}

/** Replaces the content, unless it is the same. The keyboard's focus stays on a control that is there again. */
export function fill(element: Element, ...children: Child[]): void {
  const staged = element.cloneNode() as Element;
  staged.append(...nodesOf(children));
  if (staged.isEqualNode(element)) return;
  const nameOf = (control: Element | null): string | undefined => control?.ariaLabel ?? control?.textContent;
  const focused = element.contains(document.activeElement) ? nameOf(document.activeElement) : undefined;
  element.replaceChildren(...staged.childNodes);
  [...element.querySelectorAll<HTMLElement>("button, a")].find((each) => nameOf(each) === focused)?.focus();
}

const ICONS = {
  approvals: "M12 3l7 3v5c0 4.5-3 8.2-7 10-4-1.8-7-5.5-7-10V6zM9 12l2 2 4-4",
  targets: "M4 5h16v6H4zM4 13h16v6H4zM8 8h.01M8 16h.01",
  terminals: "M4 5h16v14H4zM8 10l2.5 2L8 14M13 14h3",
  logs: "M5 6h14M5 10h10M5 14h14M5 18h7",
  audit: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zM12 8v4l3 2",
  theme: "M19 14.5A7.5 7.5 0 0 1 9.5 5 7.5 7.5 0 1 0 19 14.5z",
};

export type IconName = keyof typeof ICONS;

export function icon(name: IconName): SVGElement {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  path?.setAttribute("d", ICONS[name]);
  svg?.setAttribute("viewBox", "0 0 24 24");
  svg?.setAttribute("aria-hidden", "true");
  svg?.setAttribute("class", "icon");
  svg?.append(path as SVGElement);
  return svg as SVGElement;
}
