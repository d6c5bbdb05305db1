// Chromium for the tests of our web pages. It is found on the PATH, or named by CHROMIUM.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
/**
 * For each window Chromium would load its address bar's pop-ups, which are web pages that cost more than ours, and start
 * a process in reserve. This list takes the place of Playwright's, so it also has the features that use the network.
 */
const FEATURES_OFF = [
  ...[
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
  ],
  ...["HttpsUpgrades", "MediaRouter", "OptimizationHints", "Translate", "PaintHolding"],
];
/** Our WebAssembly runs too briefly to be worth optimising. */
const THRIFTY = [
  "--disable-gpu",
  "--no-first-run",
  "--js-flags=--no-wasm-tier-up",
  `--disable-features=${FEATURES_OFF}`,
];

export function launchBrowser(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error("These tests need Chromium. Install it, or set CHROMIUM to its path.");
  return chromium.launch({ executablePath, args: [...THRIFTY, ...QUIET] });
}

/** A page that the tests of a file share, since opening one costs more than most tests do. */
export interface Tab {
  readonly page: Page;
  /** Loads an address afresh, and waits until our script is ready. */
  visit(url: string): Promise<void>;
  /** The errors since the last call, and any request for something that is not beside the address visited. */
  takeFaults(): string[];
}

export async function openTab(browser: Browser, options: BrowserContextOptions = {}): Promise<Tab> {
  const page = await browser.newPage({ viewport: { width: 960, height: 640 }, ...options });
  const faults: string[] = [];
  let own = "";
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on(
    "request",
    (sent) => sent.url().startsWith(own) || /^(data|blob):/.test(sent.url()) || faults.push(sent.url()),
  );
  return {
    page,
    async visit(url) {
      own = url.startsWith("file:") ? url.split("#")[0]! : new URL(url).origin;
      // A change after "#" alone would not load the page.
      if (page.url().split("#")[0] === url.split("#")[0]) await page.goto("about:blank");
      await page.goto(url);
      if (options.javaScriptEnabled !== false) await page.waitForSelector("body[data-ready]", { state: "attached" });
    },
    takeFaults: () => faults.splice(0),
  };
}

/** Serves a folder under a sub-path, as a plain static host would. */
export async function staticHost(folder: string, { ranges = false, cors = false } = {}) {
  const types: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
  const server = createServer(({ url, headers }, response) => {
    const path = decodeURIComponent(new URL(url!, "http://host").pathname).replace(/\/$/, "/index.html");
    const file = join(folder, path.replace("/some one/site", ""));
    if (cors) response.setHeader("access-control-allow-origin", "*");
    if (!path.startsWith("/some one/site/") || !existsSync(file)) return void response.writeHead(404).end();
    const bytes = readFileSync(file);
    const [, first, last] = (ranges && /(\d+)-(\d+)/.exec(headers.range ?? "")) || [];
    response.setHeader("content-type", types[extname(file)] ?? "application/octet-stream");
    if (first === undefined) return void response.end(bytes);
    const part = bytes.subarray(Number(first), Number(last) + 1);
    response
      .writeHead(206, { "content-range": `bytes ${first}-${Number(first) + part.length - 1}/${bytes.length}` })
      .end(part);
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/some%20one/site/`,
    [Symbol.dispose]: () => void server.close().closeAllConnections(),
  };
}
