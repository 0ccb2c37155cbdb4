// The files that a user drops or chooses, singly or in folders.
import type { Input } from "../engine";

const paths = new WeakMap<File, string>();

/** A file's path, from the folder that was given. A file that came alone has its name. */
export const pathOf = (file: File): string => paths.get(file) ?? (file.webkitRelativePath || file.name);

export const sizeOf = (files: File[]): number => files.reduce((sum, file) => sum + file.size, 0);

export const renamed = (file: File, name: string): File =>
  new File([file], name, { lastModified: file.lastModified });

/** In the order of their paths, and without what a Spark job leaves beside its parts. */
export function tidy(files: Iterable<File>): File[] {
  const kept = [...files].filter((file) => !/^_SUCCESS$|\.crc$/.test(pathOf(file)));
  return kept.sort((a, b) => (pathOf(a) < pathOf(b) ? -1 : 1));
}

/** An input for each folder, and for each file that came alone. */
export function inputsOf(files: File[]): Input[] {
  const inputs: Input[] = [];
  for (const file of files) {
    const [name, ...below] = pathOf(file).split("/");
    const last = inputs.at(-1)?.folder;
    if (below.length === 0) inputs.push({ file });
    else if (last?.name === name) last.files.push(renamed(file, below.join("/")));
    else inputs.push({ folder: { name, files: [renamed(file, below.join("/"))] } });
  }
  return inputs;
}

export const nameOf = ({ file, folder }: Input): string => (file ?? folder).name;

export const filesOf = (inputs: Input[]): File[] =>
  inputs.flatMap(({ file, folder }) => file ?? folder.files);

export const titleOf = (inputs: Input[]): string =>
  nameOf(inputs[0]) + (inputs.length > 1 ? ` and ${inputs.length - 1} more` : "");

async function walk(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle));
    paths.set(file, entry.fullPath.slice(1));
    return [file];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
    if (batch.length === 0) return files;
    for (const child of batch) files.push(...(await walk(child)));
  }
}

/** Call it during the drop: the browser empties the list afterwards. */
export async function dropped({ items }: DataTransfer): Promise<File[]> {
  const found = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? walk(entry) : (item.getAsFile() ?? []);
  });
  return tidy((await Promise.all(found)).flat());
}
