import { lab } from "d3-color";
import { interpolateLab, piecewise } from "d3-interpolate";
import type { Pen, RampName } from "./scene";
import type { Style } from "./surface";

const ROLES = ["surface", "text", "muted", "border", "accent", "good", "warn", "danger", "refuted"] as const;

/** They tell groups apart on either background. */
const GROUPS = ["#4269d0", "#d99a06", "#e5533d", "#2fa890", "#a463f2", "#e86aa6", "#9c6b4e", "#6b9e2a"];

export type Ramp = (share: number) => string;

export interface Theme extends Record<(typeof ROLES)[number], string>, Record<RampName, Ramp> {
  font: string;
  witness: string;
}

const LIGHT = {
  witness: "#e8590c",
  density: piecewise(interpolateLab, ["#e8effa", "#b9cff0", "#7ea3e0", "#4a6fc7", "#2b3a8f"]),
  signed: piecewise(interpolateLab, ["#9c3a06", "#f0a066", "#f5f6f8", "#7ea3e0", "#2b3a8f"]),
};

const DARK = {
  witness: "#ffa24d",
  density: piecewise(interpolateLab, ["#1f2a40", "#2b4372", "#3f66b0", "#6c9be6", "#bcd9ff"]),
  signed: piecewise(interpolateLab, ["#ffc999", "#b8601f", "#20242c", "#3f66b0", "#bcd9ff"]),
};

/**
 * Returns a reader of the colours that the style sheet resolves inside parent. Each colour has a
 * probe with a transition, so onChange fires whatever changed it: a media query, a class, a variable.
 */
export function watchTheme(parent: HTMLElement, onChange: () => void): () => Theme {
  const probes = ROLES.map((role) => {
    const probe = parent.appendChild(document.createElement("span"));
    probe.className = "probe";
    probe.style.color = `var(--${role})`;
    probe.addEventListener("transitionend", onChange);
    return probe;
  });
  return () => {
    const colors = Object.fromEntries(
      ROLES.map((role, i) => [role, toRGB(getComputedStyle(probes[i]).color)]),
    );
    const palette = lab(colors.surface).l < 50 ? DARK : LIGHT;
    const positive: Ramp = (share) => palette.signed(0.5 + share / 2);
    return {
      ...colors,
      ...palette,
      ...Object.fromEntries(GROUPS.map((color, i) => [`group${i}`, color])),
      positive,
      font: getComputedStyle(parent).fontFamily || "sans-serif",
    } as Theme;
  };
}

let pixel: OffscreenCanvasRenderingContext2D | null;

/** Computed colours may be in oklch() or color(), which d3, three.js and SVG editors do not read. */
export function toRGB(color: string): string {
  pixel ??= new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  if (color.startsWith("rgb") || !pixel) return color;
  pixel.clearRect(0, 0, 1, 1);
  pixel.fillStyle = color;
  pixel.fillRect(0, 0, 1, 1);
  const [red, green, blue, alpha] = pixel.getImageData(0, 0, 1, 1).data;
  return `rgba(${red}, ${green}, ${blue}, ${alpha / 255})`;
}

export function styleOf(pen: Pen, theme: Theme): Style {
  const color = (role?: string) => theme[role as (typeof ROLES)[number]];
  return { ...pen, fill: color(pen.fill), stroke: color(pen.stroke) };
}
