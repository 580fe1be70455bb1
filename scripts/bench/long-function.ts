/** Makes a copy of an arm64 snapshot in which one function's body is there many times over. */

export interface Code {
  /** In this kind of file, also where it is in the file. */
  address: number;
  size: number;
  name: string;
}

const NOP = 0xd503201f;
const RETURN = 0xd65f03c0;
/** `stp x29, x30, [x15, #-16]!` and `mov x29, x15`. Then `sub x15, x15, #n` makes room. */
const ENTER = [0xa9bf79fd, 0xaa0f03fd];
/** `mov x15, x29` and `ldp x29, x30, [x15], #16`. */
const LEAVE = [0xaa1d03ef, 0xa8c179fd];
const BRANCH = 0x14000000;
const CALL = 0x94000000;
const DISTANCE_BITS = 0x03ffffff;
const TABLE_ENTRY = 8;

const makesRoom = (word: number): boolean => (word & 0xff8003ff) >>> 0 === 0xd10001ef;

/** The word at `index` of a copy that is `shift` words on. Only the first copy enters, and only the last leaves. */
function relocated(word: number, index: number, shift: number, left: number | undefined): number {
  if ((word & ~DISTANCE_BITS) >>> 0 === CALL) return (CALL | ((word - shift) & DISTANCE_BITS)) >>> 0;
  if (shift > 0 && index < 4 && (ENTER.includes(word) || makesRoom(word))) return NOP;
  if (left === undefined) return word;
  return word === RETURN ? BRANCH | left : LEAVE.includes(word) ? NOP : word;
}

/** Where the instructions table has the entry of `functions[index]`, found by the distances between the next few. */
function tableEntry(file: Buffer, functions: Code[], index: number): number {
  const sizes = functions.slice(index, index + 8).map(({ size }) => size);
  const start = (entry: number, after: number): number => file.readUInt32LE(entry + after * TABLE_ENTRY);
  for (let entry = 0; entry + 9 * TABLE_ENTRY < file.length; entry += 4)
    if (sizes.every((size, after) => start(entry, after + 1) - start(entry, after) === size)) return entry;
  throw new Error("the instructions table was not found");
}

/** The functions that it grows over are left as one, at its end. */
export function withLongFunction(original: Buffer, functions: Code[], code: Code, times: number): Buffer {
  const [file, words] = [Buffer.from(original), code.size / 4];
  for (let copy = 0; copy < times; copy++) {
    for (let index = 0; index < words; index++) {
      const word = original.readUInt32LE(code.address + 4 * index);
      const left = copy + 1 < times ? words - index : undefined;
      file.writeUInt32LE(
        relocated(word, index, copy * words, left),
        code.address + 4 * (copy * words + index),
      );
    }
  }
  const first = tableEntry(original, functions, functions.indexOf(code));
  const end = original.readUInt32LE(first) + times * code.size;
  for (let entry = first + TABLE_ENTRY; original.readUInt32LE(entry) < end; entry += TABLE_ENTRY)
    file.writeUInt32LE(end, entry);
  return file;
}
