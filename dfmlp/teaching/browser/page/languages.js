// Highlighting and indentation for Prolog and for TOML.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { tags } from "@lezer/highlight";

const NUMBER = /^(0'(\\.|''|.)|0x[\da-f]+|\d[\d_]*(\.\d+)?(e[+-]?\d+)?)/i;
const QUOTED = /^(['"`])(\\.|(?!\1).)*\1?/;

const prolog = {
  name: "prolog",
  startState: () => ({ inComment: false, inClause: false }),
  token(stream, state) {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    if (stream.eatSpace()) return null;
    if (stream.match(/^% TO DO.*/)) return "invalid";
    if (stream.match(/^%.*/)) return "comment";
    if (stream.match(/^\.(?=\s|%|$)/)) {
      state.inClause = false;
      return "keyword";
    }
    const isHead = !state.inClause;
    state.inClause = true;
    if (stream.match(NUMBER)) return "number";
    if (stream.match(QUOTED)) return "string";
    if (stream.match(/^[\p{Lu}_][\p{L}\p{N}_]*/u)) return "variableName";
    if (stream.match(/^todo\b/)) return "invalid";
    if (stream.match(/^is\b/) || stream.match(/^(!|[-+*/\\^<>=~:.?@#&$]+)/)) return "keyword";
    if (stream.match(/^\p{L}[\p{L}\p{N}_]*/u)) {
      return isHead ? "heading" : stream.peek() === "(" ? "propertyName" : null;
    }
    stream.next();
    return null;
  },
  indent: (state, _, context) => (state.inComment ? null : state.inClause ? context.unit : 0),
  languageData: { commentTokens: { line: "%" } },
};

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "#5f6670" },
  { tag: tags.variableName, color: "#9c3d00" },
  { tag: [tags.number, tags.string, tags.atom], color: "#00694c" },
  { tag: tags.keyword, color: "#8a2f6b" },
  { tag: tags.propertyName, color: "#0065a0" },
  { tag: tags.heading, color: "#0065a0", fontWeight: "bold" },
  { tag: tags.invalid, backgroundColor: "#fff0a8" },
]);

/** Return the editor's extensions for a file, by its name. */
export function languageOf(name) {
  const mode = { pl: prolog, toml }[name.split(".").pop()];
  return mode ? [StreamLanguage.define(mode), syntaxHighlighting(colours)] : [];
}
