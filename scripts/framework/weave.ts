// Stores releases as differences: each line is kept once, with the range of releases that have it.

interface Line {
  text: string;
  first: number;
  last: number;
}

export class Weave {
  private readonly classes = new Map<string, Line[]>();
  private releases = 0;

  add(facts: Map<string, string[]>): void {
    for (const [key, lines] of facts)
      this.classes.set(key, merge(this.classes.get(key) ?? [], lines, this.releases));
    this.releases++;
  }

  /** A line `@FIRST LAST` applies to the lines after it. Without `LAST`, they are in the newest release too. */
  lines(): string[] {
    const out: string[] = [];
    let [library, range] = ["", ""];
    const write = ({ text, first, last }: Line) => {
      const own = last === this.releases - 1 ? `@${first}` : `@${first} ${last}`;
      if (own !== range) out.push(own);
      range = own;
      out.push(text);
    };
    const libraryOf = (key: string) => key.split(" ")[0] ?? "";
    const sorted = [...this.classes].sort(([one], [other]) =>
      libraryOf(one).localeCompare(libraryOf(other), "en"),
    );
    for (const [key, lines] of sorted) {
      if (libraryOf(key) !== library) out.push(`L ${libraryOf(key)}`);
      library = libraryOf(key);
      const first = Math.min(...lines.map((line) => line.first));
      write({ text: `C ${key.split(" ")[1]}`, first, last: Math.max(...lines.map((line) => line.last)) });
      lines.forEach(write);
    }
    return out;
  }
}

/** Extends the lines that the release shares with the one before, and puts its others in their places. */
function merge(woven: Line[], texts: string[], release: number): Line[] {
  const current = woven.filter((line) => line.last === release - 1);
  const partners = commonSubsequence(
    current.map((line) => line.text),
    texts,
  );
  const partnerOf = new Map(current.map((line, index) => [line, partners.get(index)]));
  const merged: Line[] = [];
  let next = 0;
  const addUpTo = (end: number) => {
    for (const text of texts.slice(next, end)) merged.push({ text, first: release, last: release });
    next = end + 1;
  };
  for (const line of woven) {
    const partner = partnerOf.get(line);
    if (partner !== undefined) addUpTo(partner);
    merged.push(partner === undefined ? line : { ...line, last: release });
  }
  addUpTo(texts.length);
  return merged;
}

/** For the indexes of `old` that are in a longest common subsequence, the indexes of `next`. */
function commonSubsequence(old: string[], next: string[]): Map<number, number> {
  if (old.join("\n") === next.join("\n")) return new Map(old.map((_, index) => [index, index]));
  const width = next.length + 1;
  const lengths = new Uint16Array((old.length + 1) * width);
  const length = (i: number, j: number) => lengths[i * width + j] ?? 0;
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = next.length - 1; j >= 0; j--) {
      lengths[i * width + j] =
        old[i] === next[j] ? length(i + 1, j + 1) + 1 : Math.max(length(i + 1, j), length(i, j + 1));
    }
  }
  const partners = new Map<number, number>();
  for (let [i, j] = [0, 0]; i < old.length && j < next.length; ) {
    if (old[i] === next[j]) partners.set(i++, j++);
    else if (length(i + 1, j) >= length(i, j + 1)) i++;
    else j++;
  }
  return partners;
}
