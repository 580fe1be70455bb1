// Calls a function's source and its taken-out form with the same seeded inputs.
import 'dart:async';
import 'dart:convert';
import 'dart:io';
import 'dart:isolate';
import 'dart:math';

const rounds = 300;
const patience = Duration(seconds: 20);

const words = [
  '', ' ', '\n', '\t', '\r\n', '-', '--', '_', '.', '..', '/', r'\', ':', '"', "'", '#', '%', '1', '42', 'a', 'B', //
  'e', 'px', 'in', 'not', 'red', 'calc', 'url(', ')', '-moz-', 'file:', 'C:', '.scss', '.css', 'é', '中', '😀',
];
const wideIntegers = [0xd800, 0xdc00, 0xffff, 0x1f600, 1 << 30, 1 << 31, -1 << 31, 1 << 40, -1 << 50];
const oddDoubles = [double.nan, double.infinity, -double.infinity, 0.0, -0.0, 0.5, 1e-11, 1e-12, 1e19, 1e300];

extension on Random {
  T pick<T>(List<T> all) => all[nextInt(all.length)];

  List<T> some<T>(String type) => [for (var left = nextInt(5); left > 0; left--) value(type) as T];

  Object? value(String type) => switch (type) {
    'bool' => nextBool(),
    'int' => pick([nextInt(6), nextInt(6), nextInt(128), nextInt(128), nextInt(600) - 300, pick(wideIntegers)]),
    'double' => pick([nextInt(9) - 4.0, (nextInt(41) - 20) / 4, nextDouble() * 800 - 400, pick(oddDoubles)]),
    'num' => value(pick(['int', 'double'])),
    'String' => [for (var left = nextInt(6); left > 0; left--) pick(words)].join(),
    'List<int>' || 'Iterable<int>' => some<int>('int'),
    'List<String>' || 'Iterable<String>' => some<String>('String'),
    // Never null: where the app passes none, the compiler removes the test for it.
    _ => value(type.substring(0, type.length - 1)),
  };
}

String describe(Object? value) => switch (value) {
  String() => jsonEncode(value),
  Iterable() => '[${value.take(1000).map(describe).join(', ')}]',
  Map() => '{${value.entries.map((entry) => describe([entry.key, entry.value])).join(', ')}}',
  (var first, var second) => '(${describe(first)}, ${describe(second)})',
  _ => '$value',
};

String outcome(Function function, List<Object?> arguments) {
  try {
    return describe(Function.apply(function, arguments));
  } catch (error, trace) {
    final places = RegExp(r'#\d+ +([^$\s].*?) \(').allMatches('$trace').take(2).map((frame) => frame[1]);
    // A gap in the file is no agreement, even if the source throws too.
    final isGap = '${error.runtimeType}' == r'$Missing';
    return isGap ? '$error $places' : 'throws ${error.runtimeType} $places';
  }
}

String? difference(Function source, Function takenOut, List<String> types) {
  for (var seed = 0; seed < rounds; seed++) {
    List<Object?> arguments() => types.map(Random(seed).value).toList();
    final (expected, found) = (outcome(source, arguments()), outcome(takenOut, arguments()));
    if (expected != found && !(expected.startsWith('throws') && found.startsWith('throws'))) {
      return '${describe(arguments())}: $found, but the source gives $expected';
    }
  }
  return null;
}

/// Prints a line of JSON for each function: its name, and the first difference or null.
Future<void> compare(List<(String, Function, Function, List<String>)> functions) async {
  for (final (name, source, takenOut, types) in functions) {
    final port = ReceivePort();
    final isolate = await Isolate.spawn(
      (SendPort port) => port.send(difference(source, takenOut, types)),
      port.sendPort,
      onError: port.sendPort,
    );
    final found = await port.first.timeout(patience, onTimeout: () => 'does not end');
    isolate.kill(priority: Isolate.immediate);
    print(jsonEncode([name, found]));
  }
  exit(0);
}
