// Fetches the run-times and dfmlp, and unpacks them.

/** Return each of the site's .bin files by its name. `onProgress` gets the share that has come. */
export async function download(lab, onProgress) {
  if (location.protocol === "file:") {
    throw new Error("this page must come from a web server. `dfmlp lab web --serve` starts one");
  }
  const total = Object.values(lab.sizes).reduce((sum, size) => sum + size);
  let received = 0;

  async function one(name) {
    const response = await fetch(`${lab.assets}/${name}?${lab.stamp}`);
    if (!response.ok) throw new Error(`the server answers ${response.status} for ${name}`);
    const counter = new TransformStream({
      transform(chunk, next) {
        received += chunk.length;
        onProgress(received / total);
        next.enqueue(chunk);
      },
    });
    const packed = response.body.pipeThrough(counter);
    const unpacked = packed.pipeThrough(new DecompressionStream("gzip"));
    return [name, await new Response(unpacked).arrayBuffer()];
  }

  return Object.fromEntries(await Promise.all(Object.keys(lab.sizes).map(one)));
}
