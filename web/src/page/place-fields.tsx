import type { JSX } from "preact";
import { inert } from "../components/format";
import { Button } from "./controls";
import { gridOf, spread, wordsOf } from "./places";
import type { Workbench } from "./workbench";

export function DrawButton({ bench }: { bench: Workbench }): JSX.Element | null {
  const region = bench.fields.find(({ type }) => type === "place")?.name;
  const drawable = region === "box" || region === "ball" || region === "polygon";
  const width = bench.data.columns.value.length;
  if (!drawable || width < 2 || (region === "polygon" && width > 2)) return null;
  const toggle = (): void => {
    bench.drawing.value = bench.drawing.value ? null : region;
  };
  return <Button onClick={toggle}>{bench.drawing.value ? "Stop drawing" : "Draw it on the plot"}</Button>;
}

/** A field for each number of a region or a point. A list that is pasted into one fills those after it. */
export function PlaceFields({ bench, shape }: { bench: Workbench; shape: string }): JSX.Element {
  const { entries } = bench;
  const columns = bench.data.columns.value;
  const { heads, rows } = gridOf(shape, columns, entries);
  const paste = (event: ClipboardEvent, key: string): void => {
    const words = wordsOf(event.clipboardData?.getData("text") ?? "");
    if (words.length < 2) return;
    event.preventDefault();
    bench.enter(spread(shape, columns, entries, words, key));
  };
  if (rows.length === 0)
    return <p class="hint wide">{columns.length > 0 && "A polygon needs two columns."}</p>;
  return (
    <div class="place wide">
      <table>
        <tr>
          <td />
          {heads.map((head) => (
            <th key={head} scope="col">
              {inert(head, 40)}
            </th>
          ))}
        </tr>
        {rows.map(({ name, slots }) => (
          <tr key={slots[0].key}>
            <th scope="row" title={name}>
              {inert(name, 40)}
            </th>
            {slots.map(({ key, label, hint }) => (
              <td key={key}>
                <input
                  aria-label={label}
                  autocomplete="off"
                  placeholder={hint}
                  value={entries[key] ?? ""}
                  onInput={(event) => bench.enter({ [key]: event.currentTarget.value })}
                  onPaste={(event) => paste(event, key)}
                  onKeyDown={(event) => event.key === "Enter" && bench.ask()}
                />
              </td>
            ))}
          </tr>
        ))}
      </table>
    </div>
  );
}
