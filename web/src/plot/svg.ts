import type { Point, Rect } from "./geometry";
import { type Lettering, rectPath, round, type Style, type Surface, TEXT_SIZE } from "./surface";

type Attributes = Record<string, string | number | undefined>;

/** What XML 1.0 has no way to write. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** Builds a standalone SVG document through the DOM, so that text is always escaped. */
export class SvgSurface implements Surface {
  private readonly root: Element;
  private parent: Element;
  private clips = 0;

  constructor(width: number, height: number, font: string, title: string) {
    this.root = this.parent = element("svg", {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": font,
      "font-size": TEXT_SIZE,
      "stroke-linejoin": "round",
      "fill-rule": "evenodd",
      role: "img",
    });
    this.add("title", {}, title);
  }

  path(data: string, style: Style): void {
    if (data === "") return;
    this.add("path", {
      d: data,
      fill: style.fill ?? "none",
      "fill-opacity": style.fillOpacity,
      stroke: style.stroke,
      "stroke-opacity": style.strokeOpacity,
      "stroke-width": style.width,
      "stroke-dasharray": style.dash?.join(" "),
    });
  }

  dots(points: Point[], radius: number, color: string, opacity: number): void {
    const group = this.add("g", { fill: color, "fill-opacity": opacity });
    for (const [x, y] of points) group.append(element("circle", { cx: round(x), cy: round(y), r: radius }));
  }

  text(text: string, [x, y]: Point, { color, align, upright, halo }: Lettering): void {
    const attributes = {
      transform: `translate(${round(x)} ${round(y)})${upright ? " rotate(-90)" : ""}`,
      dy: "0.35em",
      fill: color,
      "text-anchor": align,
      ...(halo && { stroke: halo, "stroke-width": 3, "paint-order": "stroke" }),
    };
    this.add("text", attributes, text);
  }

  image(source: HTMLCanvasElement, { x0, y0, x1, y1 }: Rect): void {
    this.add("image", {
      x: round(x0),
      y: round(y0),
      width: round(x1 - x0),
      height: round(y1 - y0),
      preserveAspectRatio: "none",
      "image-rendering": "pixelated",
      href: source.toDataURL(),
    });
  }

  clip(area: Rect, paint: () => void): void {
    const id = `clip${this.clips++}`;
    const outer = this.parent;
    this.add("clipPath", { id }).append(element("path", { d: rectPath(area) }));
    this.parent = this.add("g", { "clip-path": `url(#${id})` });
    paint();
    this.parent = outer;
  }

  toString(): string {
    return new XMLSerializer().serializeToString(this.root);
  }

  private add(name: string, attributes: Attributes, text = ""): Element {
    const child = this.parent.appendChild(element(name, attributes));
    child.textContent = text.replace(NOT_XML, "\ufffd");
    return child;
  }
}

function element(name: string, attributes: Attributes): Element {
  const created = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) created.setAttribute(key, String(value));
  }
  return created;
}
