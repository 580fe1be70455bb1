import { expect, test } from "vitest";
import { parseFile } from "./declarations.ts";
import { deriveFacts } from "./facts.ts";
import { Weave } from "./weave.ts";

const factsOf = (source: string) => deriveFacts(new Map([["shop", [parseFile(source)]]]));

test("a class becomes its fields, readers, parameters and constants", () => {
  const facts = factsOf(`
    const double _kGap = 4.0 * 2;
    typedef Tap = void Function(int times);
    enum Fit { loose, tight }
    /// A comment with a 'quote and a { brace.
    class Tile<T> extends StatelessWidget {
      const Tile(this.title, {super.key, required this.onTap, this.fit = .tight, double? gap, this.tag})
          : assert(gap != 0), _gap = gap ?? _kGap;
      static const Tile<int> empty = Tile<int>('no title', onTap: null);
      static final Map<String, int> cache = <String, int>{};
      final String title;
      final Tap? onTap;
      final Fit fit;
      final double _gap;
      final T tag;
      late final List<(int, int)> cells = layOut();
      @override
      Widget build(BuildContext context) {
        assert(tag != null);
        if (onTap != null) { use(fit); }
        return Text('$title \${_gap + 1}');
      }
    }`);
  expect(facts.get("shop Tile")).toEqual([
    "x StatelessWidget",
    "f title String build",
    "f onTap Function? build",
    "f fit Fit build?",
    "f _gap double build",
    "f tag",
    "l cells List",
    "c new",
    "t title#",
    "u key",
    "t onTap!",
    "t fit Fit.tight",
    "p gap",
    "t tag",
    "i _gap:??($gap,*(4,2))",
    'k empty Tile("no%20title,onTap:null)',
  ]);
});

test("a line is stored once for the releases that share it", () => {
  const weave = new Weave();
  for (const fields of ["int a; int c;", "int a; int b; int c;", "int b; int c;"]) {
    weave.add(factsOf(`class Cart { ${fields} }`));
  }
  expect(weave.lines().join("|")).toBe("L shop|@0|C Cart|@0 1|f a int|@1|f b int|@0|f c int");
});
