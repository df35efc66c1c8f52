"""Labs in a browser: a static site in which dfmlp's own Python and Prolog run as WebAssembly.

Start with `site.py`, which lists a site's files. `page/` is what the student sees, from `main.js`
on. `worker/` runs their code, from `worker.js` on, and calls `dfmlp/cli/in_page.py`.
"""
