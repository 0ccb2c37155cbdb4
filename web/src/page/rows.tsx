import type { JSX } from "preact";
import { inert, sentence } from "../components/format";
import { Button, Problem, Progress } from "./controls";
import type { Workbench } from "./workbench";

/** The rows of the file behind a verdict, by name. */
export function Rows({ bench }: { bench: Workbench }): JSX.Element | null {
  const { table } = bench.rows.value ?? {};
  const { work, error } = bench.search;
  if (work.value) return <Progress work={work.value} />;
  if (!table?.lines) {
    if (!bench.singlesOutRows || !bench.data.atHand) return null;
    return (
      <div class="row">
        {error.value && <Problem>{error.value.message}</Problem>}
        <Button onClick={() => bench.lookUp()}>Find these points in the file</Button>
      </div>
    );
  }
  const named = table.lines.some(([, name]) => name);
  return (
    <section class="panel stack rows" aria-labelledby="rows">
      <h2 id="rows">The rows behind it</h2>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="scroller" tabIndex={0} aria-label="Rows">
        <table>
          {table.lines.map(([role, name, detail]) => (
            <tr key={role}>
              <th scope="row">{role}</th>
              {named && <td class="name">{inert(name, 80)}</td>}
              <td>{inert(detail)}</td>
            </tr>
          ))}
        </table>
      </section>
      <p class="hint">{sentence(table.remark)}</p>
    </section>
  );
}
