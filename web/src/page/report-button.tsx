import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { load } from "../engine/pool";
import type { Result } from "../model";
import { flat, type Origin, pack } from "../report/contents";
import { Button, Problem } from "./controls";
import { download } from "./download";
import { asset, engine } from "./engine";
import { subjectOf } from "./proof-view";

interface Props {
  name: string;
  proof: Blob;
  result: Result;
  origin: Origin;
}

async function save({ name, proof, result, origin }: Props): Promise<void> {
  const blank = await load(asset("report.html.gz"));
  const { atlas } = await flat(engine.draw)(subjectOf(result), {});
  const borders = atlas && new Blob([await atlas()]);
  download(`${name}.html`, await pack(new TextDecoder().decode(blank), { proof, borders, origin }));
}

export function ReportButton(props: Props): JSX.Element {
  const [problem, setProblem] = useState("");
  const click = (): Promise<void> =>
    save(props).then(
      () => setProblem(""),
      (error: Error) =>
        setProblem(`The report could not be made (${error.message}). Try again, or save the proof.`),
    );
  return (
    <>
      <Button onClick={click}>Save a report</Button>
      {problem && <Problem>{problem}</Problem>}
    </>
  );
}
