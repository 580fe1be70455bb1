// frida_model.mjs SCRIPT CASE: runs a Frida script against a model of Frida and of the VM's heap, and prints
// what the script does. CASE is JSON: {target, frida, stack, descriptor}. Each hook is entered once.

import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";

/** Where the VM keeps things, as the samples' own code shows. The script's idea of that is not used. */
const TARGETS = {
  compressed: { word: 8, reference: 4, length: 0xc, data: 0x10, string: 0x10, typed: 0x14, shape: 0xc },
  arm32: { word: 4, reference: 4, length: 8, data: 0xc, string: 0xc, typed: 8, shape: 4 },
};
/** Above 4 GiB where there is room, so that a compressed reference alone leads nowhere. */
const START = { 8: 0x72_0000_1000n, 4: 0x7200_1000n };

const script = readFileSync(process.argv[2], "utf8");
const given = JSON.parse(process.argv[3]);
const build = JSON.parse(script.trimEnd().split("\n").at(-1).slice("start(".length, -");".length));
const vm = TARGETS[given.target];
const memory = Buffer.alloc(1 << 16);
const base = START[vm.word];
let used = 0;

class NativePointer {
  constructor(value) {
    this.value = BigInt.asUintN(8 * vm.word, BigInt(value));
  }
  /** Outside the memory, reading throws, as it does in Frida. */
  get at() {
    return Number(this.value - base);
  }
  add = (other) => new NativePointer(this.value + BigInt(other));
  sub = (other) => new NativePointer(this.value - BigInt(other));
  and = (other) => new NativePointer(this.value & BigInt(other));
  shl = (bits) => new NativePointer(this.value << BigInt(bits));
  shr = (bits) => new NativePointer(this.value >> BigInt(bits));
  isNull = () => this.value === 0n;
  equals = (other) => this.value === other.value;
  toString = () => `0x${this.value.toString(16)}`;
  readU8 = () => memory.readUInt8(this.at);
  readS32 = () => memory.readInt32LE(this.at);
  readU32 = () => memory.readUInt32LE(this.at);
  readS64 = () => memory.readBigInt64LE(this.at);
  readDouble = () => memory.readDoubleLE(this.at);
  readPointer = () => new NativePointer(vm.word === 8 ? memory.readBigUInt64LE(this.at) : this.readU32());
  readByteArray = (size) => new Uint8Array(memory.subarray(this.at, this.at + size)).buffer;
  readVolatile = () => new Uint8Array(build.fingerprint.bytes).buffer;
}

const bytesOf = (value, size) => Buffer.from(new BigInt64Array([value]).buffer, 0, size);
const doubleBytes = (value) => Buffer.from(new Float64Array([value]).buffer);
const reference = (value) => bytesOf(encode(value), vm.reference);
const references = (values) => Buffer.concat(values.map(reference));

/** Gives the address of new memory, which `fill` says the content of as [offset, bytes] pairs. */
function place(fill) {
  const start = used;
  used += 0x200;
  for (const [offset, bytes] of fill(base + BigInt(start))) bytes.copy(memory, start + offset);
  return base + BigInt(start);
}

function object(name, fill, element) {
  const [id] = Object.entries(build.classes).find(([, one]) => one.vm === name && one.element === element);
  const header = bytesOf(BigInt(id) << BigInt(build.layout.class_id_shift), 4);
  return place((address) => [[0, header], ...fill(address)]) + 1n;
}

const array = (items) =>
  object("Array", () => [
    [vm.length, reference(items.length)],
    [vm.data, references(items)],
  ]);

const typed = (element, length, bytes) => {
  const fill = (address) => [
    [vm.word, bytesOf(address + BigInt(3 * vm.word), vm.word)],
    [vm.typed, reference(length)],
    [3 * vm.word, bytes],
  ];
  return object("TypedList", fill, element);
};

const MAKERS = {
  double: (value) => object("Double", () => [[8, doubleBytes(value)]]),
  mint: (value) => object("Mint", () => [[8, bytesOf(BigInt(value), 8)]]),
  hex: (digits) => typed("Uint8", digits.length / 2, Buffer.from(digits, "hex")),
  utf8: (text) => typed("Uint8", text.length, Buffer.from(text)),
  int32: (items) => typed("Int32", items.length, Buffer.from(new Int32Array(items).buffer)),
  record: (items) =>
    object("Record", () => [
      [vm.shape, reference(items.length)],
      [2 * vm.word, references(items)],
    ]),
  growable: (items) =>
    object("GrowableObjectArray", () => [[vm.length, references([items.length, [...items, null]])]]),
  // The mask of its hashes, its keys and values, and how many of those there are.
  map: (items) => object("Map", () => [[vm.length, references([7, [...items, null], items.length])]]),
};

/** The tagged word for a value of the case. An object with one key is made by that one of the makers. */
function encode(value) {
  if (typeof value === "number") return BigInt(value) << 1n;
  if (value === null) return object("Null", () => []);
  if (typeof value === "boolean") return object("Bool", () => [[vm.word, Buffer.from([Number(value)])]]);
  if (Array.isArray(value)) return array(value);
  if (typeof value !== "string") return MAKERS[Object.keys(value)[0]](Object.values(value)[0]);
  return object("OneByteString", () => [
    [8, reference(value.length)],
    [vm.string, Buffer.from(value, "latin1")],
  ]);
}

function stackSlots(argument) {
  if (argument?.unboxedDouble !== undefined) return doubleBytes(argument.unboxedDouble);
  if (argument?.unboxedInt !== undefined) return bytesOf(BigInt(argument.unboxedInt), 8);
  return bytesOf(encode(argument), vm.word);
}

const stack = Buffer.concat(given.stack.toReversed().map(stackSlots));
const context = {
  [build.machine.stack]: new NativePointer(place(() => [[0, stack]])),
  [build.machine.descriptor]: new NativePointer(encode(given.descriptor ?? null)),
};
const snapshot = { base: new NativePointer(0) };
runInNewContext(script, {
  console,
  setInterval: () => 0,
  clearInterval: () => {},
  Frida: { version: given.frida ?? "17.0.0" },
  Process: {
    arch: vm.word === 8 ? "arm64" : "arm",
    pointerSize: vm.word,
    enumerateRanges: () => [],
    enumerateModules: () => [snapshot],
    findRangeByAddress: () => ({ protection: "r-x" }),
  },
  Interceptor: { attach: (_, callbacks) => callbacks.onEnter?.call({ context }), flush: () => {} },
});
