// Prints a line of JSON for each file: its path, and the compiler's errors or null. One VM does all, so it gets warm.
import 'dart:convert';
import 'dart:io';
import 'dart:isolate';

Future<void> main(List<String> paths) async {
  for (final path in paths) {
    final program = File('$path.main.dart')..writeAsStringSync("import '${Uri.file(path)}';\nvoid main() {}\n");
    String? errors;
    try {
      await Isolate.spawnUri(program.uri, [], null);
    } on IsolateSpawnException catch (error) {
      errors = error.message;
    }
    print(jsonEncode([path, errors]));
  }
}
