// What can be taken away from the page: files and the link.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Result } from "../model";
import { Button, TextField } from "./controls";
import { download, stem } from "./download";
import { linkTo } from "./link";
import { ReportButton } from "./report-button";
import type { Workbench } from "./workbench";

export function Exports({ bench, result }: { bench: Workbench; result: Result }): JSX.Element {
  const { output, outputName, date, saved } = bench.proof.value ?? {};
  const name = `${stem(bench.data.name)}-${result.question}`;
  const json = (): string =>
    `${JSON.stringify({ ...result, ...bench.rows.value?.places, cells: undefined, date }, null, 2)}\n`;
  return (
    <div class="row">
      <Button onClick={() => download(`${name}.json`, json())}>Save the result as JSON</Button>
      {saved && <Button onClick={() => download(`${name}.proof`, saved)}>Save the proof</Button>}
      {saved && (
        <ReportButton name={name} proof={saved} result={result} origin={{ data: bench.data.name, date }} />
      )}
      {output && outputName && (
        <Button onClick={() => download(outputName, output)}>Save {outputName}</Button>
      )}
      {result.proof &&
        result.error_log2 !== undefined &&
        bench.data.form === "points" &&
        !bench.data.seal && (
          <span class="hint">For a proof that others can check, seal the data and ask again.</span>
        )}
    </div>
  );
}

/** The link is also shown, because a page on plain HTTP has no clipboard. */
export function LinkButton({ bench }: { bench: Workbench }): JSX.Element {
  const [made, setMade] = useState<{ url: string; copied: boolean }>();
  const { url, whole } = linkTo(bench);
  const copy = async (): Promise<void> => {
    const copied = await navigator.clipboard?.writeText(url).then(
      () => true,
      () => false,
    );
    setMade({ url, copied });
  };
  return (
    <>
      <Button look="link" onClick={copy}>
        Copy a link
      </Button>
      {made?.url === url && (
        <div class="made-link">
          <TextField label="Link" readOnly value={url} onFocus={(event) => event.currentTarget.select()} />
          <p class="hint" aria-live="polite">
            {made.copied && "Copied. "}It holds the question{bench.checked && whole && ", your result"} and
            the prover's address, and no token, sketch or row.
            {!whole && " Your result does not fit in it: send its file too."}
          </p>
        </div>
      )}
    </>
  );
}
