import { gunzipSync } from "node:zlib";
import { entries, packed } from "#browse-assets";
import { html } from "../shared/html.ts";

/** The folder of the site that holds the repository. */
export const REPOSITORY = "repo";
export const GENERATOR = '<meta name="generator" content="Skybutler">';
/** The page runs only its own scripts, and asks no other host for anything. */
export const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src blob: data:; " +
  "connect-src 'self' data:; base-uri 'none'; form-action 'none'";

/** The last part of a repository's location, without a URL's password or query. */
function titleOf(root: string): string {
  const place = root.includes("://") ? root.replace(/\/\/.*@/, "//").replace(/\?.*/, "") : root;
  return place.split(/[/\\]/).findLast(Boolean) ?? "Repository";
}

/** The page's own files, by path. Every address in them is relative, so that the site works under any path. */
export function pageFiles(root: string, title: string = titleOf(root)): ReadonlyMap<string, string> {
  const rest = html`
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${entries.styles}">
<script type="module" src="${entries.page}"></script></head>
<body data-worker="${entries.worker}" data-repository="${REPOSITORY}">
<header class="top"><a class="brand" href="#">Skybutler</a><nav aria-label="Views"></nav></header>
<main><p class="late muted">This page needs JavaScript, and a web server: it does not open as a file.</p></main>
</body></html>
`;
  const index = `<!doctype html>\n<html lang="en"><head><meta charset="utf-8">${GENERATOR}${rest.text}`;
  const assets: Record<string, string> = JSON.parse(gunzipSync(Buffer.from(packed, "base64")).toString());
  return new Map([...Object.entries(assets), ["index.html", index]]);
}
