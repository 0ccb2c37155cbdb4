import type { ComponentChildren, JSX } from "preact";
import { useId, useRef } from "preact/hooks";
import { bytes } from "../components/format";
import { dropped, tidy } from "./files";

export function Step(props: {
  number: number;
  title: string;
  action?: JSX.Element | false;
  children: ComponentChildren;
}): JSX.Element {
  const id = useId();
  return (
    <section class="step" aria-labelledby={id}>
      <header>
        <span class="step-number" aria-hidden="true">
          {props.number}
        </span>
        <h2 id={id} tabIndex={-1}>
          {props.title}
        </h2>
        {props.action}
      </header>
      {props.children}
    </section>
  );
}

export function Button(props: {
  look?: "primary" | "link";
  onClick(): unknown;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <button type="button" class={`button ${props.look ?? ""}`} onClick={() => props.onClick()}>
      {props.children}
    </button>
  );
}

/** Hands over the chosen files, and can choose the same ones again. */
export function takeFiles(input: HTMLInputElement, use: (files: File[]) => unknown): void {
  const files = tidy(input.files ?? []);
  input.value = "";
  if (files.length > 0) use(files);
}

/** A handler that keeps a drop of files from the rest of the page. */
export function onDropped(use: (files: File[]) => unknown): (event: DragEvent) => void {
  return (event) => {
    if (event.defaultPrevented || !event.dataTransfer?.files.length) return;
    event.preventDefault();
    dropped(event.dataTransfer).then((files) => files.length > 0 && use(files));
  };
}

export function FileButton(props: {
  look?: "primary" | "link";
  takes?: "several" | "folder";
  onFiles(files: File[]): unknown;
  children: ComponentChildren;
}): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const choose = (): void => {
    if (input.current) Object.assign(input.current, { webkitdirectory: props.takes === "folder" }).click();
  };
  return (
    <>
      <Button look={props.look} onClick={choose}>
        {props.children}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        multiple={props.takes === "several"}
        onChange={(event) => takeFiles(event.currentTarget, props.onFiles)}
      />
    </>
  );
}

export function Select(props: {
  label: string;
  value: string;
  choices: [value: string, text: string][];
  onChange(value: string): unknown;
}): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <select id={id} value={props.value} onChange={(event) => props.onChange(event.currentTarget.value)}>
        {props.choices.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function TextField({
  label,
  wide,
  ...input
}: { label: string; wide?: boolean } & JSX.IntrinsicElements["input"]): JSX.Element {
  return (
    <label class={wide ? "field wide" : "field"}>
      <span>{label}</span>
      <input autocomplete="off" spellcheck={false} {...input} />
    </label>
  );
}

export function Switch(props: {
  on: boolean;
  onChange(on: boolean): unknown;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <label class="switch wide">
      <input
        type="checkbox"
        checked={props.on}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.children}
    </label>
  );
}

export function Problem({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <p class="notice problem" role="alert">
      {children}
    </p>
  );
}

/** Long work on a stream of bytes. Without a total, the bar is indeterminate. */
export interface Work {
  label: string;
  done: number;
  total?: number;
  startedAt: number;
  cancel(): void;
}

export function Progress({ work }: { work: Work }): JSX.Element {
  const seconds = (performance.now() - work.startedAt) / 1000;
  const amount = work.total ? { value: work.done, max: work.total } : {};
  return (
    <div class="progress">
      <progress aria-label={work.label} {...amount} />
      <p class="hint">
        {work.label}
        {work.done > 0 && ` · ${bytes(work.done)} · ${bytes(work.done / seconds)}/s`}
      </p>
      <Button look="link" onClick={work.cancel}>
        Cancel
      </Button>
    </div>
  );
}
