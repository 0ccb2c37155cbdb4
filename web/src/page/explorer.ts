import { sentence } from "../components/format";
import type { Bytes, Link, Proof } from "../engine";
import type { Explorer } from "../plot";
import { engine } from "./engine";

function proven<P extends Proof>(proof: P, what: string): P {
  if (proof.result.verdict === "verified") return proof;
  const { title, headline } = proof.statement;
  throw new Error(`No ${what}. ${title}: ${sentence(headline)}`);
}

/** Answers the questions of a seal's map. */
export function explorerOf(seal: Bytes, { datasets, ...link }: Link & { datasets: string[] }): Explorer {
  return {
    async cells(view, signal) {
      const { cells } = proven(
        await engine.cellsInView({ seal, view, datasets }, { ...link, signal }),
        "map",
      );
      return Array.from({ length: cells.length / 5 }, (_, i) => ({
        lo: [cells[5 * i], cells[5 * i + 1]],
        hi: [cells[5 * i + 2], cells[5 * i + 3]],
        count: cells[5 * i + 4],
      }));
    },
    async count(tool, numbers, signal) {
      const question = { question: "count", [tool]: numbers } as const;
      const proof = await engine.verify(
        { question, sketches: [seal], datasets, undrawn: true },
        { ...link, signal },
      );
      return proven(proof, "count").result.answer?.count as number;
    },
  };
}
