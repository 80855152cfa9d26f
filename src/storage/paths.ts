import { dirname, isAbsolute, relative, sep } from 'node:path';

export function isInside(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest !== '' && rest.split(sep)[0] !== '..' && !isAbsolute(rest);
}

/** The folders that hold the path and lie inside `top`, innermost first. */
export function foldersBetween(top: string, path: string): string[] {
  const folders: string[] = [];
  for (let folder = dirname(path); isInside(top, folder); folder = dirname(folder)) folders.push(folder);
  return folders;
}

/** What tells a file from the earlier ones of its name, such as " (2)". The first has none. */
export function numberMark(number: number, style: string): string {
  if (number === 1) return '';
  return style === 'restricted' ? `_${number}` : ` (${number})`;
}
