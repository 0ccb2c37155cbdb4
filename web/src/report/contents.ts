// What a report holds beside its verifier. All of it is Base64, so no text of a user's is ever markup.
import { load } from "../engine/pool";
import type { Draw } from "../plot";

/** What the sender says of the proof. None of it is checked. */
export interface Origin {
  data?: string;
  date?: string;
}

interface Contents {
  proof: Blob;
  borders?: Blob;
  origin: Origin;
}

/** Its place in report.html. */
const SLOT = "<!-- contents -->";

/** A report has no room for the 3-D library. */
export const flat =
  (draw: Draw): Draw =>
  (subject, from) =>
    draw(subject, { ...from, without: [...(from.without ?? []), "3-D"] });

async function element(id: string, content: Blob): Promise<string> {
  const packed = await new Response(content.stream().pipeThrough(new CompressionStream("gzip"))).blob();
  const url = await new Promise<string>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(packed);
  });
  return `<script type="text/plain" id="${id}">${url.slice(url.indexOf(",") + 1)}</script>`;
}

export async function pack(blank: string, { proof, borders, origin }: Contents): Promise<Blob> {
  const elements = await Promise.all([
    element("proof", proof),
    element("origin", new Blob([JSON.stringify(origin)])),
    borders ? element("borders", borders) : "",
  ]);
  const at = blank.lastIndexOf(SLOT);
  return new Blob([blank.slice(0, at), ...elements, blank.slice(at + SLOT.length)]);
}

/** The bytes of one of this document's elements. */
export function embedded(id: string): Uint8Array<ArrayBuffer> {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export async function unpack(): Promise<Contents> {
  const [proof, origin, borders] = await Promise.all(
    ["proof", "origin", "borders"].map(async (id) => new Blob([await load(embedded(id))])),
  );
  return { proof, origin: JSON.parse(await origin.text()), borders: borders.size > 0 ? borders : undefined };
}
