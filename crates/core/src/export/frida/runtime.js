// Prints the arguments and results of chosen Dart functions. Made by dartscope for one build of one app.
// Use: frida -U -f APP_ID -l THIS_FILE. It needs Frida 16.1 or later.
// The build's facts are the data on the last line.

const MOST = { depth: 3, items: 32, characters: 2000, bytes: 2000, values: 300 };
/** The first with `readVolatile`. */
const OLDEST_FRIDA = [16, 1];

/** Reads Dart objects in the memory of a running VM. A pointer with its lowest bit clear is a small integer. */
class Heap {
  /** @param {any} build */
  constructor(build) {
    this.layout = build.layout;
    this.classes = build.classes;
    this.budget = 0;
  }

  /** @param {NativePointer} value @returns {boolean} */
  isSmall(value) {
    return value.and(1).isNull();
  }

  /** @param {NativePointer} value @returns {bigint} */
  small(value) {
    return BigInt.asIntN(8 * this.layout.reference, BigInt(value.toString())) >> 1n;
  }

  /** A compressed reference is in the same 4 GiB as its holder. @returns {NativePointer} */
  field(/** @type {NativePointer} */ object, /** @type {number} */ offset) {
    const place = object.add(offset - 1);
    if (this.layout.reference === Process.pointerSize) return place.readPointer();
    return object.shr(32).shl(32).add(place.readU32());
  }

  /** @param {NativePointer} object @param {number} offset @returns {number} */
  count(object, offset) {
    return Number(this.small(this.field(object, offset)));
  }

  /** @param {NativePointer} object @returns {any} */
  classOf(object) {
    const { class_id_shift: shift, class_id_bits: bits } = this.layout;
    return this.isSmall(object) ? undefined : this.classes[(object.sub(1).readU32() >>> shift) % 2 ** bits];
  }

  /** @param {NativePointer} value @returns {string} */
  describe(value) {
    this.budget = MOST.values;
    return this.show(value, 0);
  }

  /** @param {NativePointer} value @param {number} depth @returns {string} */
  show(value, depth) {
    if (this.isSmall(value)) return `${this.small(value)}`;
    try {
      const type = this.classOf(value);
      if (!type) return `raw ${value}`;
      const scalar = this.scalar(value, type);
      if (scalar !== undefined) return scalar;
      return depth >= MOST.depth || this.budget-- < 0
        ? `${type.name}…`
        : this.composite(value, type, depth + 1);
    } catch {
      return `raw ${value}`;
    }
  }

  /** @param {NativePointer} object @param {any} type @returns {string | undefined} */
  scalar(object, type) {
    const at = (/** @type {number} */ offset) => object.add(offset - 1);
    switch (type.vm) {
      case "Null":
        return "null";
      case "Bool":
        return `${at(Process.pointerSize).readU8() !== 0}`;
      case "Mint":
        return `${at(this.layout.boxed_value).readS64()}`;
      case "Double":
        return showDouble(at(this.layout.boxed_value).readDouble());
      case "OneByteString":
      case "TwoByteString": {
        const Units = type.vm === "OneByteString" ? Uint8Array : Uint16Array;
        const length = this.count(object, this.layout.string_length);
        const size = Math.min(length, MOST.characters) * Units.BYTES_PER_ELEMENT;
        const units = new Units(at(this.layout.string_data).readByteArray(size) ?? 0);
        return quote(String.fromCharCode(...units)) + (length > MOST.characters ? "…" : "");
      }
      case "TypedList":
      case "TypedListView":
      case "ExternalTypedList":
        return this.typedList(object, type.element);
    }
  }

  /** @param {NativePointer} object @param {string} element @returns {string} */
  typedList(object, element) {
    const data = object.add(this.layout.typed_pointer - 1).readPointer();
    const length = this.count(object, this.layout.typed_length);
    if (element === "Uint8" && length > 0) return `Uint8List(${length}) ${showBytes(data, length)}`;
    const read = TYPED_READERS[element];
    return `${element}List[${read || length === 0 ? list(length, (index) => `${read(data, index)}`) : "…"}]`;
  }

  /** @param {NativePointer} object @param {any} type @param {number} depth @returns {string} */
  composite(object, type, depth) {
    const { list_length, list_data, reference, record_shape, record_fields } = this.layout;
    const element = (/** @type {NativePointer} */ array, /** @type {number} */ index) =>
      this.show(this.field(array, list_data + index * reference), depth);
    switch (type.vm) {
      case "Array":
      case "ImmutableArray":
      case "GrowableObjectArray": {
        const array = type.vm === "GrowableObjectArray" ? this.field(object, list_data) : object;
        return `[${list(this.count(object, list_length), (index) => element(array, index))}]`;
      }
      case "Map":
      case "ConstMap":
        return `{${this.entries(object, 2, (data, at) => `${element(data, at)}: ${element(data, at + 1)}`)}}`;
      case "Set":
      case "ConstSet":
        return `{${this.entries(object, 1, element)}}`;
      case "Record": {
        const field = (/** @type {number} */ index) => this.field(object, record_fields + index * reference);
        return `(${list(this.count(object, record_shape) & 0xffff, (index) => this.show(field(index), depth))})`;
      }
      default:
        return `${type.name}(${this.fields(object, type, depth)})`;
    }
  }

  /** @param {NativePointer} object @param {number} width @param {Function} show @returns {string} */
  entries(object, width, show) {
    // Early releases have one more field before the data.
    const { list_data, reference } = this.layout;
    const offset = list_data + (this.isSmall(this.field(object, list_data)) ? reference : 0);
    const [data, used] = [this.field(object, offset), this.count(object, offset + reference)];
    const live = [];
    for (let at = 0; at < used && live.length <= MOST.items; at += width) {
      // A removed key is replaced by the array itself.
      if (!this.field(data, list_data + at * reference).equals(data)) live.push(at);
    }
    return list(live.length, (index) => show(data, live[index]));
  }

  /** @param {NativePointer} object @param {any} type @param {number} depth @returns {string} */
  fields(object, type, depth) {
    const fields = [];
    for (let owner = type; owner; owner = this.classes[owner.superclass])
      fields.unshift(...(owner.fields ?? []));
    return list(fields.length, (index) => {
      const [offset, name, unboxed] = fields[index];
      return `${name}: ${unboxed ? showUnboxed(object.add(offset - 1)) : this.show(this.field(object, offset), depth)}`;
    });
  }
}

/** @type {Record<string, (data: NativePointer, index: number) => unknown>} */
const TYPED_READERS = {
  Int8: (data, index) => data.add(index).readS8(),
  Uint8Clamped: (data, index) => data.add(index).readU8(),
  Int16: (data, index) => data.add(2 * index).readS16(),
  Uint16: (data, index) => data.add(2 * index).readU16(),
  Int32: (data, index) => data.add(4 * index).readS32(),
  Uint32: (data, index) => data.add(4 * index).readU32(),
  Int64: (data, index) => data.add(8 * index).readS64(),
  Uint64: (data, index) => data.add(8 * index).readU64(),
  Float32: (data, index) => data.add(4 * index).readFloat(),
  Float64: (data, index) => data.add(8 * index).readDouble(),
};

/** @param {number} length @param {(index: number) => string} show @returns {string} */
function list(length, show) {
  const shown = Array.from({ length: Math.min(length, MOST.items) }, (_, index) => show(index));
  return shown.concat(length > MOST.items ? ["…"] : []).join(", ");
}

/** The app chooses the text, so nothing in it may steer the terminal. @returns {string} */
function quote(/** @type {string} */ text) {
  const escaped = (/** @type {string} */ unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u061c\u200b-\u200f\u2028-\u202e\u2060-\u206f]/g,
    escaped,
  );
}

/** A request's body is mostly text, and a key is not. @param {NativePointer} data @param {number} length @returns {string} */
function showBytes(data, length) {
  const bytes = [...new Uint8Array(data.readByteArray(Math.min(length, MOST.bytes)) ?? 0)];
  const text = String.fromCharCode(...bytes);
  const hex = bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return (/^[ -~\t\r\n]*$/.test(text) ? quote(text) : hex) + (length > MOST.bytes ? "…" : "");
}

/** @param {number} value @returns {string} */
function showDouble(value) {
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? value.toFixed(1) : `${value}`;
}

/** The snapshot does not say whether a field is an integer or a double. No usual double has the bits of a small integer.
 * @param {NativePointer} place @returns {string} */
function showUnboxed(place) {
  const integer = `${place.readS64()}`;
  return Math.abs(Number(integer)) < 2 ** 51
    ? integer
    : `${showDouble(place.readDouble())} or int ${integer}`;
}

/** One stop of a thread, at a function's entry or at its return. */
class Stop {
  /** @param {Heap} heap @param {any} machine @param {any} context */
  constructor(heap, machine, context) {
    this.heap = heap;
    this.machine = machine;
    this.context = context;
  }

  /** @param {number} index Zero for the last argument. @returns {NativePointer} */
  stackSlot(index) {
    const { stack, return_address_on_stack: skipped } = this.machine;
    return this.context[stack].add((index + Number(skipped)) * Process.pointerSize);
  }

  /** @param {number} number @returns {string} */
  floatRegister(number) {
    const value = this.context[{ x64: `xmm${number}`, arm: `d${2 * number}` }[Process.arch] ?? `d${number}`];
    if (value === undefined) return "a double that Frida does not show";
    return showDouble(typeof value === "number" ? value : new Float64Array(value)[0]);
  }

  /** @param {any} place @param {string} held @returns {string} */
  read(place, held) {
    if (place.float !== undefined) return this.floatRegister(place.float);
    const slot = place.stack === undefined ? undefined : this.stackSlot(place.stack);
    if (slot && held === "double") return showDouble(slot.readDouble());
    if (slot && held === "raw") return `${slot.readS64()}`;
    const word = slot ? slot.readPointer() : this.context[place.registers[0]];
    const high = place.registers?.[1] ? BigInt(this.context[place.registers[1]].toString()) << 32n : 0n;
    const raw = BigInt.asIntN(64, high | BigInt(word.toString()));
    if (held === "raw") return `${raw}`;
    const isAmbiguous = held === "unknown" && this.heap.isSmall(word) && !word.isNull();
    return this.heap.describe(word) + (isAmbiguous ? ` or raw ${raw}` : "");
  }

  /** @param {any} hook @returns {string[]} */
  arguments(hook) {
    const show = (/** @type {any} */ parameter, /** @type {any} */ place) =>
      (parameter?.label ? `${parameter.label}: ` : "") + this.read(place, parameter?.held ?? "unknown");
    if (!hook.reads_descriptor) return hook.places.map((place, index) => show(hook.parameters[index], place));

    // [type arguments, count, words on the stack, positional count, (name, position)..., null]
    const { heap } = this;
    const descriptor = this.context[this.machine.descriptor];
    const offset = (/** @type {number} */ index) => heap.layout.list_data + index * heap.layout.reference;
    const [count, size, positional] = [1, 2, 3].map((index) => heap.count(descriptor, offset(index)));
    const parameters = hook.parameters.slice(0, positional);
    for (let pair = 0; pair < count - positional; pair++) {
      const label = heap.describe(heap.field(descriptor, offset(4 + 2 * pair))).slice(1, -1);
      const known = hook.parameters.find((parameter) => parameter.label === label);
      parameters[heap.count(descriptor, offset(5 + 2 * pair))] = known ?? { label };
    }
    // From the last argument, which is on top of the stack. Those that it has no room for are in registers.
    const shown = [];
    let [slot, wide] = [0, 0];
    for (let index = count - 1; index >= 0; index--) {
      const place = slot < size ? { stack: slot } : hook.places[index];
      shown.unshift(place ? show(parameters[index], place) : "unused");
      const isUnboxed = ["double", "raw"].includes(parameters[index]?.held);
      const isWide = slot < size && isUnboxed && Process.pointerSize === 4;
      if (isWide) wide++;
      if (slot < size) slot += isWide ? 2 : 1;
    }
    // Which arguments take two slots is inferred. The descriptor confirms one such, but not the order of several.
    const isSure = slot === size && (wide < 2 || hook.places.length === count);
    return isSure ? shown : [...shown, "/* these may be misplaced */"];
  }
}

/** @param {any} build @param {NativePointer} base @param {any} hook @returns {void} */
function attach(build, base, hook) {
  const heap = new Heap(build);
  /** @this {InvocationContext} */
  function onEnter() {
    console.log(`-> ${hook.name}(${new Stop(heap, build.machine, this.context).arguments(hook).join(", ")})`);
  }
  /** @this {InvocationContext} */
  function onLeave() {
    console.log(`<- ${hook.name} = ${new Stop(heap, build.machine, this.context).read(...hook.result)}`);
  }
  // Frida's onLeave changes the return address, and the VM crashes when it walks a stack that has one.
  // Only a function that calls nothing is safe from that. The others are watched at their returns.
  Interceptor.attach(base.add(hook.entry), hook.is_leaf ? { onEnter, onLeave } : { onEnter });
  for (const exit of hook.exits) Interceptor.attach(base.add(exit), onLeave);
}

/** The system's loader makes a module of the snapshot, but Dart's own only maps it. @returns {NativePointer | undefined} */
function findBase(/** @type {any} */ { fingerprint, text_address: text }) {
  const starts = Process.enumerateRanges("r-x").map((range) =>
    range.base.sub(text - (text % Process.pageSize)),
  );
  return [...Process.enumerateModules().map((module) => module.base), ...starts].find((base) => {
    const place = base.add(fingerprint.address);
    try {
      const bytes = new Uint8Array(place.readVolatile(fingerprint.bytes.length));
      const matches = fingerprint.bytes.every((byte, index) => byte === bytes[index]);
      return matches && Process.findRangeByAddress(place)?.protection.includes("x");
    } catch {
      return false;
    }
  });
}

/** @param {any} build @returns {void} */
function start(build) {
  const [major, minor] = Frida.version.split(".").map(Number);
  if ((major - OLDEST_FRIDA[0] || minor - OLDEST_FRIDA[1]) < 0)
    throw new Error(
      `dartscope: this script needs Frida ${OLDEST_FRIDA.join(".")} or later, not ${Frida.version}.`,
    );
  let base;
  const look = () => {
    if (base) return;
    base = findBase(build);
    if (!base) return;
    clearInterval(timer);
    console.log(`dartscope: the snapshot is at ${base}.`);
    for (const hook of build.hooks) {
      try {
        if (!hook.can_patch) throw new Error("its first instructions cannot be moved safely");
        attach(build, base, hook);
        for (const remark of hook.remarks) console.log(`dartscope: ${hook.name} ${remark}.`);
      } catch (error) {
        console.log(`dartscope: ${hook.name} is not hooked: ${error.message}.`);
      }
    }
    Interceptor.flush();
  };
  const timer = setInterval(look, 250);
  look();
  if (base) return;
  console.log("dartscope: waiting for this build's snapshot to be loaded.");
  // These come before any Dart code runs, which the timer might not.
  const initialize = Process.enumerateModules()[0].findExportByName("Dart_Initialize");
  if (initialize) Interceptor.attach(initialize, { onEnter: look });
  Process.attachModuleObserver?.({ onAdded: ({ name }) => /^(libapp\.so|App)$/.test(name) && look() });
}

start(BUILD);
