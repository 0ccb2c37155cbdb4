import type { Camera, Chart, Stage } from "./chart";
import { create, styledShadow } from "./dom";
import { Drawing, type Tool } from "./drawing";
import type { Point } from "./geometry";
import { KEYS_HELP, listen } from "./gestures";
import { globeChart } from "./globe";
import { describe, paintWithLegend, stampOf } from "./legend";
import { orbitChart } from "./orbit";
import { planeChart } from "./plane";
import css from "./plot.css";
import { type Explorer, isMappable, ProvenMap } from "./proven-map";
import type { Draw, Scene, Subject, Viewpoint } from "./scene";
import { CanvasSurface } from "./surface";
import { SvgSurface } from "./svg";
import { type Theme, watchTheme } from "./theme";
import { Toolbar } from "./toolbar";
import { Tooltip } from "./tooltip";

export type { Draw, Explorer, Subject, Tool };

const PNG_SCALE = 2;
const CHARTS = { plane: planeChart, globe: globeChart, room: orbitChart };
const axesOf = (scene?: Scene): string =>
  JSON.stringify([scene?.space, scene?.axes.map(({ label }) => label)]);

/** Shows a subject in its host, filling its height if it has one. The verifier's worker decides what each view holds. */
export class Plot {
  private readonly element = create("div", { className: "sketchproof-plot" });
  private readonly canvas = create("canvas", {
    hidden: true,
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

  private shown?: Stage;
  /** The scene as it came, without the cells of a seal's map. */
  private bare?: Scene;
  private map?: ProvenMap;
  private opened = false;
  /** Settles when the latest view has been opened. */
  private opening = Promise.resolve();
  private failure?: string;
  private chart?: Chart;
  private painted = false;
  private drawing?: Drawing;
  private frame?: number;
  /** What the user chose. It is kept for as long as the data and the kind of question stay. */
  private chosen: Viewpoint = {};
  private camera: Camera = {};
  private readonly unavailable: string[] = [];

  constructor(
    host: HTMLElement,
    private subject: Subject,
    private readonly sceneOf: Draw,
  ) {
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
    this.open();
    this.resizes.observe(this.stage);
  }

  update(subject: Subject): void {
    const key = ({ question, columns, result }: Subject) => {
      const answer = result?.answer ?? result?.counterexample;
      return JSON.stringify([question?.question, columns, answer !== undefined && !("count" in answer)]);
    };
    // Questions come and go on a seal's map, while the place in view stays.
    const exploring = subject.sealed && subject.sealed === this.subject.sealed && this.camera.window;
    if (!exploring && (key(subject) !== key(this.subject) || subject.sample !== this.subject.sample)) {
      [this.chosen, this.camera] = [{}, {}];
      this.drawing?.clear();
    }
    this.subject = subject;
    this.open();
  }

  /**
   * Lets the user draw regions until it is called with null. done gets the numbers of a box, ball or
   * polygon. In columns off the screen, a box is unbounded and a ball is centred on the sample.
   */
  draw(tool: Tool | null, done: (numbers: number[]) => void = () => {}): void {
    const context = () => {
      if (!this.chart?.board) throw new Error("This view has no columns to draw on.");
      return { board: this.chart.board, subject: this.subject };
    };
    this.drawing = tool ? new Drawing(tool, done, context) : undefined;
    if (tool && !this.chart?.board) this.show("Columns");
    else this.paint();
  }

  /** Draws proven cells for whatever is in view, until it is called without an explorer. */
  explore(explorer?: Explorer): void {
    const { length } = this.subject.columns;
    this.map?.close();
    if (this.map && !explorer) this.drawing = undefined;
    this.map =
      explorer && isMappable(length) ? new ProvenMap(explorer, length, () => this.paint()) : undefined;
    this.paint();
  }

  countWith(tool: Tool): void {
    this.draw(this.drawing?.tool === tool ? null : tool);
  }

  show(view: string, picked?: number[]): void {
    [this.chosen, this.camera] = [{ view, picked }, {}];
    this.drawing?.clear();
    this.open();
  }

  pick(choice: number, option: number): void {
    const { view = "", choices = [] } = this.shown?.scene ?? {};
    const before = choices.map(({ picked }) => picked);
    this.show(
      view,
      before.map((other, i) => (i === choice ? option : other === option ? before[choice] : other)),
    );
  }

  zoom(factor: number): void {
    const [x, y] = this.activeDrawing()?.position ?? this.size().map((side) => side / 2);
    this.move(factor, [x * (1 - factor), y * (1 - factor)]);
  }

  reset(): void {
    this.camera = {};
    if (this.shown) this.mount(this.shown);
  }

  toSVG(): string {
    const { chart, shown } = this.exportable();
    const [width, height] = this.size();
    const stamp = stampOf(shown, width);
    const surface = new SvgSurface(width, height + stamp.height, shown.theme.font, describe(shown.scene));
    paintWithLegend(surface, chart, shown, width, height);
    stamp.paint(surface, height);
    return surface.toString();
  }

  async toPNG(): Promise<Blob> {
    // A view that fails to load is replaced by another, which is then the one to save.
    for (let awaited: unknown; awaited !== this.opening; await awaited) awaited = this.opening;
    const canvas = create("canvas");
    const [width, height] = this.size();
    const stamp = stampOf(this.exportable().shown, width);
    stamp.paint(this.paintOn(canvas, PNG_SCALE, stamp.height), height);
    const blob = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!blob) throw new Error("The browser could not encode the plot.");
    return blob;
  }

  destroy(): void {
    cancelAnimationFrame(this.frame ?? 0);
    this.resizes.disconnect();
    this.map?.close();
    this.chart?.destroy?.();
    this.chart = this.shown = undefined;
    this.opening = Promise.resolve();
    this.element.remove();
  }

  /** Asks for one scene at a time, and shows only the latest. */
  private open(): void {
    [this.opened, this.canvas.ariaBusy] = [false, "true"];
    const opening = this.opening.then(async () => {
      if (this.opening !== opening) return;
      const { subject } = this;
      const scene = await this.sceneOf(subject, { ...this.chosen, without: this.unavailable }).catch(
        (error: Error) => error,
      );
      if (this.opening !== opening) return;
      this.failure = scene instanceof Error ? scene.message : undefined;
      const before = this.bare;
      this.bare = scene instanceof Error || scene.views.length === 0 ? undefined : scene;
      if (subject.sealed && before && axesOf(before) !== axesOf(this.bare)) this.camera = {};
      this.mount(this.bare && { subject, scene: { ...this.bare } });
      await this.chart?.ready?.catch(() => {});
      if (this.opening !== opening) return;
      this.opened = true;
      this.canvas.ariaBusy = String(this.map?.loading ?? false);
    });
    this.opening = opening;
  }

  private mount(content?: { subject: Subject; scene: Scene }): void {
    this.chart?.destroy?.();
    const shown = content && { ...content, theme: this.readTheme(), camera: this.camera };
    const chart = shown && CHARTS[shown.scene.space ?? "plane"](shown);
    [this.shown, this.chart, this.painted] = [shown, chart, false];
    this.toolbar.update(shown?.scene);
    this.canvas.hidden = !shown;
    this.paint();
    chart?.ready?.then(
      () => this.paint(),
      () => {
        this.unavailable.push(shown?.scene.view ?? "");
        if (this.chart === chart) this.open();
      },
    );
  }

  /** Follows a change of size or colours. An element has neither until it is in the document. */
  private refresh(): void {
    if (!this.shown || JSON.stringify(this.readTheme()) === JSON.stringify(this.shown.theme)) this.paint();
    else this.mount(this.shown);
  }

  private activeDrawing(): Drawing | undefined {
    const fits = this.drawing?.tool !== "polygon" || this.subject.columns.length === 2;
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

  private exportable(): { chart: Chart; shown: Stage } {
    if (!this.chart || !this.shown) throw new Error("There is no plot to save yet.");
    return { chart: this.chart, shown: this.shown };
  }

  private paint(): void {
    cancelAnimationFrame(this.frame ?? 0);
    this.frame = undefined;
    const { shown, bare } = this;
    const drawing = this.activeDrawing();
    const board = this.chart?.board;
    const map = board?.columns.length === 2 ? this.map : undefined;
    if (shown && bare) {
      const { cells, layers } = map?.dress(bare) ?? bare;
      Object.assign(shown.scene, { cells, layers });
    }
    if (shown && this.stage.clientWidth > 0) {
      const surface = this.paintOn(this.canvas, devicePixelRatio);
      drawing?.paint(surface, shown.theme);
      this.painted = true;
      if (board) map?.look(board);
    }
    this.explain(drawing, map);
  }

  /** Brings the words around the canvas up to date. */
  private explain(drawing?: Drawing, map?: ProvenMap): void {
    const region = this.painted ? drawing?.region : undefined;
    if (!region) map?.forgetCount();
    const count = drawing && region && map?.count(drawing.tool, region);
    const nothing = this.failure ?? `Nothing to draw${this.subject.result ? "" : " yet"}.`;
    const message = this.chart ? (map?.failure ?? count ?? drawing?.hint ?? "") : nothing;
    if (this.message.textContent !== message) this.message.textContent = message;
    this.message.classList.toggle("over", Boolean(this.chart && message));
    this.message.classList.toggle("failed", Boolean(map?.failure));
    this.stage.classList.toggle("drawing", drawing !== undefined);
    this.toolbar.offer(
      map ? (this.subject.columns.length === 2 ? ["box", "polygon"] : ["box"]) : [],
      drawing?.tool,
    );
    this.canvas.ariaLabel = this.shown ? describe(this.shown.scene) : null;
    this.canvas.ariaBusy = String(!this.opened || Boolean(map?.loading));
    this.tooltip.show(undefined);
  }

  private paintOn(canvas: HTMLCanvasElement, scale: number, below = 0): CanvasSurface {
    const { chart, shown } = this.exportable();
    const [width, height] = this.size();
    Object.assign(canvas, { width: Math.round(width * scale), height: Math.round((height + below) * scale) });
    const context = canvas.getContext("2d");
    if (!context) throw new Error("The browser has no canvas to draw on.");
    context.scale(scale, scale);
    const surface = new CanvasSurface(context, shown.theme.font);
    paintWithLegend(surface, chart, shown, width, height);
    return surface;
  }
}
