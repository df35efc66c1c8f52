// Bundles the page and its worker. Run it in npm's folder: node bundle.js OUTPUT-FOLDER

import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const esbuild = createRequire(join(process.cwd(), "package.json"))("esbuild");
const source = (path) => fileURLToPath(new URL(path, import.meta.url));

const common = {
  bundle: true,
  minify: true,
  target: "es2022",
  outdir: process.argv[2],
  nodePaths: [join(process.cwd(), "node_modules")],
  logLevel: "error",
};

await esbuild.build({
  ...common,
  entryPoints: [
    { in: source("page/main.js"), out: "page" },
    { in: source("page/page.css"), out: "page" },
  ],
});
await esbuild.build({
  ...common,
  entryPoints: [{ in: source("worker/worker.js"), out: "worker" }],
  format: "esm",
  // The run-times import these only under Node.
  external: ["node:*", "fs", "path", "crypto", "ws"],
});
