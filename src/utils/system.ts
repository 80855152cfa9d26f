import checkDiskSpace from 'check-disk-space';
import { askDisk } from './disk/disk.ts';
import { TIMED_OUT } from './time.ts';

export interface SystemFigures {
  cpuPercent: number;
  memoryUsed: number;
  memoryTotal: number;
  disk: { free: number; size: number } | undefined;
}

export async function systemFigures(folder: string): Promise<SystemFigures> {
  // Loaded on first use: an idle bot should not carry it.
  const { currentLoad, mem } = await import('systeminformation');
  const [load, memory, disk] = await Promise.all([currentLoad(), mem(), diskSpace(folder)]);
  return {
    cpuPercent: Math.round(load?.currentLoad ?? 0),
    memoryUsed: memory.total - memory.available,
    memoryTotal: memory.total,
    disk,
  };
}

// The package's types describe its CommonJS build, but Node loads its ES module, whose default export is the function.
const check = checkDiskSpace as unknown as typeof checkDiskSpace.default;

/** Undefined when the disk cannot be asked, or does not answer in time. */
export async function diskSpace(folder: string): Promise<SystemFigures['disk']> {
  const space = await askDisk(() => check(folder).catch(() => undefined));
  return space === TIMED_OUT ? undefined : space;
}
