// The files that a user drops or chooses, singly or in folders.

/** What Spark, Hadoop and file managers leave beside the data. */
const isLitter = (name: string): boolean => /^[._]|\.crc$/.test(name);

const folders = new WeakMap<File, string>();

/** A file's path, from the folder that was given. A file that came alone has its name. */
export const pathOf = (file: File): string => folders.get(file) ?? (file.webkitRelativePath || file.name);

export const sizeOf = (files: File[]): number => files.reduce((sum, file) => sum + file.size, 0);

/** In the order of their paths, and without the litter of a folder. */
export function tidy(files: Iterable<File>): File[] {
  const kept = [...files].filter((file) => !pathOf(file).split("/").slice(1).some(isLitter));
  return kept.sort((a, b) => (pathOf(a) < pathOf(b) ? -1 : 1));
}

export function nameOf(files: File[]): string {
  const [folder, rest] = pathOf(files[0]).split("/");
  if (rest && files.every((file) => pathOf(file).startsWith(`${folder}/`))) return folder;
  return files.length === 1 ? files[0].name : `${files[0].name} and ${files.length - 1} more`;
}

async function walk(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle));
    folders.set(file, entry.fullPath.slice(1));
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
