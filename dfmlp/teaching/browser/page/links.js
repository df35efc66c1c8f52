// Finds what can be clicked in printed text: implicants, and the places of mistakes.

const NAME = String.raw`'(?:[^'\\]|\\.|'')*'|-?\d+(?:\.\d+)?|\p{Ll}[\p{L}\p{N}_]*`;
const LITERAL = new RegExp(String.raw`i\((${NAME}), ?(${NAME}), ?(-?\d+)\)`, "gu");
const LIST = new RegExp(String.raw`\[${LITERAL.source}(?:, ?${LITERAL.source})*\]`, "gu");
const RANKED_HEADING = /^Rank .*Prime implicant$/;
// A rank and a probability, or else the indent of a row that goes on from the last line.
const RANKED_ROW = /^( {0,5}(\d+)  +(?:\d\.\d+e[-+]\d+  +)?| {6,})(\S.*)$/;
const MOST_CHARACTERS = 100_000;

const unquoted = (name) => name.replace(/^'(.*)'$/, "$1").replace(/\\(.)|'(')/g, "$1$2");

/** Reads the lines of one answer in turn, since a table's heading says what its rows are. */
export class ImplicantFinder {
  #inTable = false;
  #rank = null;

  /** Split a line into texts, and objects with the `text` of an `implicant`. */
  parts(line) {
    const row = this.#inTable && line.match(RANKED_ROW);
    if (row) {
      this.#rank = Number(row[2] ?? this.#rank);
      return [row[1], { text: row[3], implicant: { rank: this.#rank } }];
    }
    this.#inTable = RANKED_HEADING.test(line);
    const parts = [];
    let end = 0;
    for (const { 0: text, index } of line.slice(0, MOST_CHARACTERS).matchAll(LIST)) {
      const literals = [...text.matchAll(LITERAL)].map(([, node, state, time]) => [
        unquoted(node),
        unquoted(state),
        Number(time),
      ]);
      parts.push(line.slice(end, index), { text, implicant: { literals } });
      end = index + text.length;
    }
    return [...parts, line.slice(end)];
  }
}

/** Return the mistake in a line that reads FILE:LINE: MESSAGE, for one of some files; or null. */
export function mistakeIn(text, files) {
  const [, file, line, message] = text.match(/^(.+?):(\d+): (.*)$/) ?? [];
  return files.includes(file) ? { file, line: Number(line), message } : null;
}
