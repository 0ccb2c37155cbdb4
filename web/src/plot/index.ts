import type { Camera, Chart } from "./chart";
import { create, styledShadow } from "./dom";
import { Drawing, type Tool } from "./drawing";
import { type Figure, readFigure, type Scene } from "./figure";
import type { Point } from "./geometry";
import { KEYS_HELP, listen } from "./gestures";
import { describe, paintWithLegend } from "./legend";
import css from "./plot.css";
import { CanvasSurface } from "./surface";
import { SvgSurface } from "./svg";
import { type Theme, watchTheme } from "./theme";
import { Toolbar } from "./toolbar";
import { Tooltip } from "./tooltip";
import { COLUMNS_VIEW, type View, viewsOf } from "./views";

export type { Scene, Tool };

export interface Plot {
  update(scene: Scene): void;
  /**
   * Lets the user draw regions until it is called with null. done gets the numbers that --box, --ball
   * or --polygon take. In columns off the screen, a box is unbounded and a ball is centred on the sample.
   */
  draw(tool: Tool | null, done?: (numbers: number[]) => void): void;
  toSVG(): string;
  toPNG(): Promise<Blob>;
  destroy(): void;
}

/** Shows the scene in host, filling its height if it has one. */
export function mountPlot(host: HTMLElement, scene: Scene): Plot {
  return new MountedPlot(host, scene);
}

const PNG_SCALE = 2;

class MountedPlot implements Plot {
  private readonly element = create("div", { className: "sketchproof-plot" });
  private readonly canvas = create("canvas", {
    tabIndex: 0,
    role: "application",
    ariaRoleDescription: "plot",
  });
  private readonly message = create("p", { className: "message", ariaLive: "polite" });
  private readonly stage = create("div", { className: "stage" }, this.canvas, this.message);
  private readonly tooltip = new Tooltip(this.stage);
  private readonly toolbar = new Toolbar(this);
  private readonly resizes = new ResizeObserver(() => this.refresh());
  private readonly readTheme: () => Theme;

  private scene: Scene;
  private figure: Figure;
  private theme?: Theme;
  private chart?: Chart;
  private painted = false;
  private drawing?: Drawing;
  private frame?: number;
  /** What the user chose. It is kept for as long as the data and the kind of question stay. */
  private chosen: { view?: string; picked?: number[]; camera: Camera } = { camera: {} };
  private readonly unavailable = new Set<string>();

  constructor(host: HTMLElement, scene: Scene) {
    const help = create("p", { id: "keys", hidden: true }, KEYS_HELP);
    const body = create("div", { className: "plot" }, this.toolbar.element, this.stage, help);
    this.canvas.setAttribute("aria-describedby", help.id);
    styledShadow(this.element, css).append(body);
    host.append(this.element);
    this.readTheme = watchTheme(body, () => this.refresh());
    listen(this.canvas, {
      chart: () => (this.painted ? this.chart : undefined),
      drawing: () => this.activeDrawing(),
      move: (factor, shift) => this.move(factor, shift),
      zoom: (factor) => this.zoom(factor),
      reset: () => this.reset(),
      repaint: () => this.repaint(),
      tooltip: this.tooltip,
    });
    this.scene = scene;
    this.figure = readFigure(scene);
    this.open();
    this.resizes.observe(this.stage);
  }

  update(scene: Scene): void {
    const figure = readFigure(scene);
    const subject = ({ kind, columns, shapes }: Figure) =>
      JSON.stringify([kind, columns, kind === "count" || shapes.length]);
    if (subject(figure) !== subject(this.figure) || scene.sample !== this.scene.sample) {
      this.chosen = { camera: {} };
      this.drawing?.clear();
    }
    [this.scene, this.figure] = [scene, figure];
    this.open();
  }

  draw(tool: Tool | null, done: (numbers: number[]) => void = () => {}): void {
    const context = () => {
      if (!this.chart?.board) throw new Error("This view has no columns to draw on.");
      return { board: this.chart.board, figure: this.figure };
    };
    this.drawing = tool ? new Drawing(tool, done, context) : undefined;
    if (tool && !this.chart?.board) this.show(COLUMNS_VIEW);
    else this.paint();
  }

  show(view: string): void {
    this.chosen = { view, camera: {} };
    this.open();
  }

  pick(choice: number, option: number): void {
    const before = this.current().picked;
    const picked = before.map((other, i) =>
      i === choice ? option : other === option ? before[choice] : other,
    );
    this.chosen = { view: this.current().view?.name, picked, camera: {} };
    this.drawing?.clear();
    this.open();
  }

  zoom(factor: number): void {
    const [x, y] = this.activeDrawing()?.position ?? this.size().map((side) => side / 2);
    this.move(factor, [x * (1 - factor), y * (1 - factor)]);
  }

  reset(): void {
    this.chosen.camera = {};
    this.open();
  }

  toSVG(): string {
    const { chart, theme } = this.exportable();
    const [width, height] = this.size();
    const surface = new SvgSurface(width, height, theme.font, describe(chart));
    paintWithLegend(surface, chart, width, height, theme);
    return surface.toString();
  }

  async toPNG(): Promise<Blob> {
    // A chart that fails to load is replaced by another view, which is then the one to save.
    await this.chart?.ready?.catch(() => {});
    const canvas = create("canvas");
    this.paintOn(canvas, PNG_SCALE);
    const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!blob) throw new Error("The browser could not encode the plot.");
    return blob;
  }

  destroy(): void {
    cancelAnimationFrame(this.frame ?? 0);
    this.resizes.disconnect();
    this.chart?.destroy?.();
    this.chart = undefined;
    this.element.remove();
  }

  private current(): { views: View[]; view?: View; picked: number[] } {
    const views = viewsOf(this.figure).filter(({ name }) => !this.unavailable.has(name));
    const chosen = views.find(({ name }) => name === this.chosen.view);
    const view = chosen ?? views.at(0);
    return {
      views,
      view,
      picked: (chosen && this.chosen.picked) ?? view?.choices.map((choice) => choice.initial) ?? [],
    };
  }

  private open(): void {
    const { views, view, picked } = this.current();
    this.chart?.destroy?.();
    this.theme = this.readTheme();
    const chart = view?.open(picked, { theme: this.theme, camera: this.chosen.camera });
    [this.chart, this.painted] = [chart, false];
    this.toolbar.update(views, view, picked);
    this.canvas.hidden = !chart;
    this.canvas.ariaLabel = chart ? describe(chart) : null;
    this.canvas.ariaBusy = String(chart?.ready !== undefined);
    this.paint();
    chart?.ready?.then(
      () => {
        if (this.chart !== chart) return;
        this.paint();
        this.canvas.ariaBusy = "false";
      },
      () => {
        this.unavailable.add(view?.name ?? "");
        if (this.chart === chart) this.open();
      },
    );
  }

  /** Follows a change of size or colours. An element has neither until it is in the document. */
  private refresh(): void {
    if (JSON.stringify(this.readTheme()) === JSON.stringify(this.theme)) this.paint();
    else this.open();
  }

  private activeDrawing(): Drawing | undefined {
    const fits = this.drawing?.tool !== "polygon" || this.figure.columns.length === 2;
    return this.chart?.board && fits ? this.drawing : undefined;
  }

  private move(factor: number, shift: Point): void {
    if (this.painted) this.chart?.move(factor, shift);
    this.repaint();
  }

  private repaint(): void {
    this.frame ??= requestAnimationFrame(() => this.paint());
  }

  private size(): Point {
    return [this.stage.clientWidth || 720, this.stage.clientHeight || 480];
  }

  private exportable(): { chart: Chart; theme: Theme } {
    if (!this.chart || !this.theme) throw new Error("There is no plot to save yet.");
    return { chart: this.chart, theme: this.theme };
  }

  private paint(): void {
    cancelAnimationFrame(this.frame ?? 0);
    this.frame = undefined;
    const drawing = this.activeDrawing();
    const message = this.chart ? (drawing?.hint ?? "") : `Nothing to draw${this.scene.result ? "" : " yet"}.`;
    if (this.message.textContent !== message) this.message.textContent = message;
    this.stage.classList.toggle("drawing", drawing !== undefined);
    this.tooltip.show(undefined);
    if (!this.chart || !this.theme || this.stage.clientWidth === 0) return;
    const surface = this.paintOn(this.canvas, devicePixelRatio);
    drawing?.paint(surface, this.theme);
    this.painted = true;
  }

  private paintOn(canvas: HTMLCanvasElement, scale: number): CanvasSurface {
    const { chart, theme } = this.exportable();
    const [width, height] = this.size();
    Object.assign(canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });
    const context = canvas.getContext("2d");
    if (!context) throw new Error("The browser has no canvas to draw on.");
    context.scale(scale, scale);
    const surface = new CanvasSurface(context, theme.font);
    paintWithLegend(surface, chart, width, height, theme);
    return surface;
  }
}
