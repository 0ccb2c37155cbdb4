/** Long enough for a slow disk, or for a user who lingers in the save dialog. */
const KEEP_URL_MS = 600_000;

export function download(name: string, ...parts: BlobPart[]): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS);
}

/** A file's name without its extension, or extensions if it is gzipped. */
export const stem = (name: string): string => name.replace(/\.[^.]+(\.gz)?$/i, "");
