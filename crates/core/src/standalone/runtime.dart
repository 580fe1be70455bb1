// What a standalone file needs in place of the Dart VM. A file gets the declarations that it uses, which have
// empty lines between them and none inside. A function that the app's code calls takes and gives `dynamic`.

/// Thrown where the code needs something that could not be taken out of the app.
class $Missing extends Error {
  final String what;
  $Missing(this.what);
  String toString() => 'This file lacks ' + what;
}

dynamic $missing(String what) => throw $Missing(what);

dynamic $foreign(o) => throw $Missing('the insides of a ${o.runtimeType}');

dynamic $unreachable() => throw $Missing('the code after a call that should not have returned');

dynamic $rethrow(error) => throw error;

/// An instance of one of the app's classes.
abstract class $Object {
  /// The class's id and name in the app.
  (int, String) get $class;
  /// The offsets of the fields that the app has as raw numbers.
  List<int> get $raw => const [];
  noSuchMethod(Invocation call) => throw $Missing('${call.memberName} of ${this.$class.$2}');
  String toString() => "Instance of '${this.$class.$2}'";
}

/// A value that the code must not look at.
class $Placeholder {
  final String what;
  const $Placeholder(this.what);
  noSuchMethod(Invocation call) => throw $Missing(what);
  String toString() => throw $Missing(what);
  bool operator ==(Object other) => throw $Missing(what);
}

const dynamic $unknown = $Placeholder('a value that was not followed');

const dynamic $uninitialized = $Placeholder('the value of a late variable that was not set');

const dynamic $absent = $Placeholder('a default value');

/// The integer that a machine word is in a field.
dynamic $word(o, offset, raw, untagged) => o is $Object && o.$raw.contains(offset) ? raw : untagged;

dynamic $last(first, last) => last;

dynamic $single(field) => (field,);

dynamic $failIf(fails, String check) {
  if (fails) throw check.contains('null') ? TypeError() : RangeError(check);
}

dynamic $as(o, test) => test(o) ? o : throw TypeError();

/// The item that `$keep` let through last.
Object? $lastKept = $absent;

dynamic $keep(Iterable items, test) => items.where((item) => test(item) && identical($lastKept = item, item));

dynamic $wasKept(item) => identical(item, $lastKept) || $missing('a test of a type parameter');

dynamic $isAnything(o) => true;

dynamic $isObject(o) => o != null;

dynamic $isNull(o) => o == null;

class $Type implements Type {
  static final all = <String, $Type>{};
  final String name;
  $Type(this.name);
  String toString() => name;
}

dynamic $type(String name) => $Type.all[name] ??= $Type(name);

dynamic $typeOf(o) => $type(o is $Object ? o.$class.$2 : o is $Array ? 'List<dynamic>' : '${o.runtimeType}');

/// Orders integers as if they had no sign.
dynamic $unsigned(n) => n ^ (1 << 63);

dynamic $pair(low, high) => (high << 32) | (low & 0xffffffff);

dynamic $high(n) => (n is double ? $bitsOf(n) : n) >> 32;

dynamic $multiplyHigh(a, b) => ((BigInt.from(a) * BigInt.from(b)) >> 64).toInt();

dynamic $multiplyHighUnsigned(a, b) =>
    ((BigInt.from(a).toUnsigned(64) * BigInt.from(b).toUnsigned(64)) >> 64).toSigned(64).toInt();

dynamic $leadingZeros(n) => n < 0 ? 0 : 64 - n.bitLength;

final $scratch = ByteData(8);

dynamic $bitsOf(x) => ($scratch..setFloat64(0, x)).getInt64(0);

/// A double that may be held as its bits.
dynamic $double(x) => x is int ? ($scratch..setInt64(0, x)).getFloat64(0) : x;

dynamic $toFloat(x) => ($scratch..setFloat32(0, x)).getFloat32(0);

dynamic $ordered(a, b) => !a.isNaN && !b.isNaN;

dynamic $lessOrGreater(a, b) => a < b || a > b;

dynamic $min(a, b) => $math.min<num>(a, b);

dynamic $max(a, b) => $math.max<num>(a, b);

dynamic $pow(a, b) => $math.pow(a, b);

dynamic $atan2(a, b) => $math.atan2(a, b);

dynamic $sqrt(x) => $math.sqrt(x);

dynamic $sin(x) => $math.sin(x);

dynamic $cos(x) => $math.cos(x);

dynamic $tan(x) => $math.tan(x);

dynamic $asin(x) => $math.asin(x);

dynamic $acos(x) => $math.acos(x);

dynamic $atan(x) => $math.atan(x);

dynamic $exp(x) => $math.exp(x);

dynamic $log(x) => $math.log(x);

dynamic $character(unit) => String.fromCharCode(unit);

(String, bool) $lastString = ('', true);

/// Whether the VM would hold a string with a byte for each character.
bool $isOneByte(String text) {
  if (!identical(text, $lastString.$1)) $lastString = (text, text.codeUnits.every((unit) => unit < 256));
  return $lastString.$2;
}

/// The code units that a string buffer has not joined yet. Code only ever appends to them.
class $Units {
  final StringBuffer buffer;
  $Units(this.buffer);
  operator []=(int _, int unit) => buffer.writeCharCode(unit);
}

/// The VM's list of a fixed length. It can be the array inside a growable list, and then shares its elements.
class $Array with $collection.ListMixin<dynamic> {
  final List<dynamic> items;
  final bool isConstant;
  $Array(this.items, [this.isConstant = false]);
  int get length => items.length;
  set length(int _) => throw UnsupportedError('Cannot change the length of a fixed-length list');
  operator [](int index) => items[index];
  operator []=(int index, value) =>
      isConstant ? throw UnsupportedError('Cannot modify an unmodifiable list') : items[index] = value;
}

dynamic $emptyArray(length) => $Array(List<dynamic>.filled(length, null, growable: true));

dynamic $fixedList(items) => $Array(List<dynamic>.of(items));

dynamic $constantList(items) => $Array(List<dynamic>.of(items), true);

/// The elements that a list's array has beyond the list's length.
final $spare = Expando<List<dynamic>>();

dynamic $growable(array, length) {
  final list = array == null || array.isEmpty ? <dynamic>[] : array.items;
  $spare[list] = List.of(list);
  return list..length = length ?? 0;
}

dynamic $setLength(List<dynamic> list, length) {
  final spare = $spare[list] ?? const [];
  $spare[list] = null;
  if (length > list.length && length <= spare.length) list.addAll(spare.getRange(list.length, length));
  list.length = length;
}

dynamic $setData(List<dynamic> list, array) {
  final items = $spare[list] = List.of(array);
  list.setRange(0, $min(list.length, items.length), items);
}

dynamic $map(parts) => <dynamic, dynamic>{for (var i = 0; i < parts.length; i += 2) parts[i]: parts[i + 1]};

dynamic $set(parts) => Set<dynamic>.of(parts);

dynamic $constantMap(parts) => $collection.UnmodifiableMapView<dynamic, dynamic>($map(parts));

dynamic $constantSet(parts) => $collection.UnmodifiableSetView<dynamic>($set(parts));

/// The array inside a map or a set, which has the keys in order. A map's has each value after its key.
class $Table with $collection.ListMixin<dynamic> {
  static final all = Expando<$Table>();
  static $Table of(table) => all[table] ??= $Table(table);
  final dynamic table;
  List<dynamic> keys = [];
  $Table(this.table);
  int get step => table is Map ? 2 : 1;
  int get length => step * (table.length as int);
  set length(int _) => $missing('the insides of a hash table');
  operator []=(int index, value) => $missing('the insides of a hash table');
  operator [](int index) {
    if (index < step || keys.length != table.length) keys = List.of(table is Map ? table.keys : table);
    return index % step == 0 ? keys[index ~/ step] : table[keys[index ~/ step]];
  }
}

enum $Element {
  int8(1), uint8(1), int16(2), uint16(2), int32(4), uint32(4), int64(8), float32(4), float64(8);
  final int size;
  const $Element(this.size);
}

/// Where the bytes of a typed list are.
class $Address {
  final TypedData list;
  final int offset;
  $Address(this.list, [this.offset = 0]);
  $Address operator +(int more) => $Address(list, offset + more);
  $Address operator -(int less) => $Address(list, offset - less);
  int get length => list.lengthInBytes;
  ByteData get bytes => ByteData.sublistView(list);
  read(int at, $Element element) => switch (element) {
    $Element.int8 => bytes.getInt8(offset + at),
    $Element.uint8 => bytes.getUint8(offset + at),
    $Element.int16 => bytes.getInt16(offset + at, Endian.little),
    $Element.uint16 => bytes.getUint16(offset + at, Endian.little),
    $Element.int32 => bytes.getInt32(offset + at, Endian.little),
    $Element.uint32 => bytes.getUint32(offset + at, Endian.little),
    $Element.int64 => bytes.getInt64(offset + at, Endian.little),
    $Element.float32 => bytes.getFloat32(offset + at, Endian.little),
    $Element.float64 => bytes.getFloat64(offset + at, Endian.little),
  };
  write(int at, $Element element, value) => switch (element) {
    $Element.int8 || $Element.uint8 => bytes.setUint8(offset + at, value),
    $Element.int16 || $Element.uint16 => bytes.setUint16(offset + at, value, Endian.little),
    $Element.int32 || $Element.uint32 => bytes.setUint32(offset + at, value, Endian.little),
    $Element.int64 => bytes.setInt64(offset + at, value, Endian.little),
    $Element.float32 => bytes.setFloat32(offset + at, value, Endian.little),
    $Element.float64 => bytes.setFloat64(offset + at, value, Endian.little),
  };
}

dynamic $unit(units, index) => units is String ? units.codeUnitAt(index) : units[index];

dynamic $element(list, index, $Element element) =>
    list is $Address ? list.read(index * element.size, element) : list[index];

dynamic $setElement(list, index, $Element element, value) =>
    list is $Address ? list.write(index * element.size, element, value) : list[index] = value;

$Address $addressOf(data) => data is $Address ? data : data is TypedData ? $Address(data) : $foreign(data);

dynamic $bytes(data, offset, $Element element) => $addressOf(data).read(offset, element);

dynamic $setBytes(data, offset, $Element element, value) => $addressOf(data).write(offset, element, value);

dynamic $copyBytes(to, at, from, start, count) {
  final (target, source) = ($addressOf(to) + at, $addressOf(from) + start);
  Uint8List.sublistView(target.list)
      .setRange(target.offset, target.offset + (count as int), Uint8List.sublistView(source.list), source.offset);
}

/// Marks the typed lists that are views. Those have fields where the others have elements.
final $isView = Expando<bool>();

/// Reads at an offset from a pointer, which for an object is one byte past its start.
dynamic $load(o, at, $Element element) {
  final int offset = at + 1;
  if (o is $Whole) return $load(o.list, at, element);
  if (o is $Address) return o.read(at, element);
  if (o is $Array || o is $Table) return o[(offset - $arrayStart) ~/ $referenceSize];
  if (o is String && offset >= $stringStart) return o.codeUnitAt((offset - $stringStart) ~/ element.size);
  if (o is! TypedData) return o == null ? null! : $foreign(o);
  if (offset == $wordSize) return $Address(o);
  if (offset == $typedStart - $referenceSize) return o.lengthInBytes ~/ o.elementSizeInBytes;
  if (o is! ByteData && $isView[o] == null) return $Address(o).read(offset - $typedStart, element);
  return offset == $typedStart ? $Whole(o.buffer) : o.offsetInBytes;
}

dynamic $store(o, at, $Element element, value) {
  final int offset = at + 1;
  if (o is $Whole) return o.write(offset - $typedStart, element, value);
  if (o is $Address) return o.write(at, element, value);
  if (o is $Array) return o[(offset - $arrayStart) ~/ $referenceSize] = value;
  if (o is TypedData && offset >= $typedStart) return $Address(o).write(offset - $typedStart, element, value);
  // A new view is told where its bytes are, which the host's knows already.
  return o is TypedData && offset == $wordSize ? value : $foreign(o);
}

/// The typed list that a view or a buffer is on, whose own kind of element is not known.
class $Whole extends $Address {
  $Whole(ByteBuffer buffer) : super(buffer.asUint8List());
}

dynamic $bufferOf(list) => list is $Address ? list.list.buffer : list.buffer;

dynamic $viewOf(String kind, list, offset, length) {
  final ByteBuffer buffer = list is ByteBuffer ? list : $bufferOf(list);
  final view = switch (kind) {
    'Int8' => buffer.asInt8List(offset, length),
    'Uint8' => buffer.asUint8List(offset, length),
    'Uint8Clamped' => buffer.asUint8ClampedList(offset, length),
    'Int16' => buffer.asInt16List(offset, length),
    'Uint16' => buffer.asUint16List(offset, length),
    'Int32' => buffer.asInt32List(offset, length),
    'Uint32' => buffer.asUint32List(offset, length),
    'Int64' => buffer.asInt64List(offset, length),
    'Uint64' => buffer.asUint64List(offset, length),
    'Float32' => buffer.asFloat32List(offset, length),
    'Float64' => buffer.asFloat64List(offset, length),
    'ByteData' => buffer.asByteData(offset, length),
    _ => $missing('lists of $kind'),
  };
  $isView[view] = true;
  return view;
}

dynamic $newTypedList(String kind, length) => switch (kind) {
  'Int8' => Int8List(length),
  'Uint8' => Uint8List(length),
  'Uint8Clamped' => Uint8ClampedList(length),
  'Int16' => Int16List(length),
  'Uint16' => Uint16List(length),
  'Int32' => Int32List(length),
  'Uint32' => Uint32List(length),
  'Int64' => Int64List(length),
  'Uint64' => Uint64List(length),
  'Float32' => Float32List(length),
  'Float64' => Float64List(length),
  _ => $missing('lists of $kind'),
};

dynamic $typedList(String kind, String hex) {
  final list = $newTypedList(kind, hex.length ~/ 2 ~/ $newTypedList(kind, 0).elementSizeInBytes);
  final bytes = Uint8List.sublistView(list);
  for (var i = 0; i < bytes.length; i++) bytes[i] = int.parse(hex.substring(2 * i, 2 * i + 2), radix: 16);
  return list;
}

/// The elements as the host's typed lists and codecs take them.
dynamic $numbers(items, [like]) => items is TypedData
    ? items
    : like is List<double> ? List<double>.from(items) : List<int>.from(items);

dynamic $setRange(list, start, end, items, skipped) {
  list.setRange(start, end, list is TypedData ? $numbers(items, list) : items, skipped);
}

/// Where a match and its groups start and end. The host tells only a group's text, so any place with that will do.
dynamic $offsets(Match? match) {
  if (match == null) return null;
  final offsets = [match.start, match.end];
  for (var i = 1; i <= match.groupCount; i++) {
    final start = match[i] == null ? -1 : match.input.indexOf(match[i]!);
    offsets.addAll([start, start + (match[i]?.length ?? 0)]);
  }
  return Int32List.fromList(offsets);
}

/// The names of a pattern's groups, each before its number.
dynamic $groupNames(RegExp pattern) {
  final openings = RegExp(r'\\.|\[(?:\\.|[^\]])*\]|(\((?!\?)|\(\?<(\w+)>)').allMatches(pattern.pattern);
  final groups = openings.where((match) => match[1] != null).indexed;
  return $fixedList([for (final (index, group) in groups) if (group[2] != null) ...[group[2], index + 1]]);
}

dynamic $groupCount(RegExp pattern) =>
    RegExp('|${pattern.pattern}', unicode: pattern.isUnicode).firstMatch('')!.groupCount;

/// Joins strings and slices of `text`. A slice is its start and end, or both packed in one negative number.
dynamic $joinSlices(text, parts) {
  final joined = StringBuffer();
  for (var i = 0; i < parts.length; i++) {
    final part = parts[i];
    if (part is! int) joined.write(part);
    else if (part < 0) joined.write(text.substring(-part >> 11, (-part >> 11) + (-part & 2047)));
    else joined.write(text.substring(part, parts[++i]));
  }
  return '$joined';
}
