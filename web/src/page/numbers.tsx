import type { JSX } from "preact";
import type { Statement } from "../engine";

export function Numbers({ facts }: Statement): JSX.Element {
  return (
    <details class="panel numbers">
      <summary>The proven numbers, in full</summary>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section class="scroller" tabIndex={0} aria-label="Proven numbers">
        <table>
          {facts?.map(({ label, lines }) => (
            <tr key={label}>
              <th scope="row">{label}</th>
              <td>
                {lines.map((line, i) => (
                  <div key={i}>{line}</div>
                ))}
              </td>
            </tr>
          ))}
        </table>
      </section>
    </details>
  );
}
