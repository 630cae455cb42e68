// Reads the program headers of a 64-bit little-endian ELF file.

export const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const DT_NEEDED = 1;
const DT_STRTAB = 5;
const HEADER_SIZE = 56;

interface Segment {
  flags: number;
  offset: number;
  address: number;
  size: number;
}

function wordAt(file: Buffer, offset: number): number {
  return Number(file.readBigUInt64LE(offset));
}

export function segments(file: Buffer, type: number): Segment[] {
  return Array.from({ length: file.readUInt16LE(56) }, (_, i) => wordAt(file, 32) + i * HEADER_SIZE)
    .filter((header) => file.readUInt32LE(header) === type)
    .map((header) => {
      const [offset, address, size] = [8, 16, 40].map((field) => wordAt(file, header + field));
      return { flags: file.readUInt32LE(header + 4), offset, address, size };
    });
}

export function neededLibraries(file: Buffer): string[] {
  const [dynamic] = segments(file, PT_DYNAMIC);
  if (!dynamic) return [];
  const values = (tag: number) =>
    Array.from({ length: dynamic.size / 16 }, (_, i) => dynamic.offset + 16 * i)
      .filter((entry) => wordAt(file, entry) === tag).map((entry) => wordAt(file, entry + 8));
  const [table] = values(DT_STRTAB);
  const holder = segments(file, PT_LOAD).findLast((load) => load.address <= table)!;
  return values(DT_NEEDED).map((name) => {
    const start = holder.offset + table - holder.address + name;
    return file.toString("utf8", start, file.indexOf(0, start));
  });
}
