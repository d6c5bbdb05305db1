// The pages of a mosaic: its report, and the viewer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { ours, ROOT } from "../programs.ts";
import { launchBrowser, openTab, type Tab } from "./browser.ts";

const cwd = mkdtempSync(join(tmpdir(), "skybutler-viewer-"));
let browser: Browser;
let tab: Tab;
let printed: { stdout: string; stderr: string };

beforeAll(async () => {
  const images = ["j", "k"].map((band) =>
    join(ROOT, `../shared/testdata/fits/survey/galactic-centre/gc_2mass_${band}.fits`),
  );
  const words = [
    "mosaic",
    ...images,
    "-b",
    "repo",
    "--export",
    "out",
    "--pixel-scale",
    "15",
    "-c",
    "hips:tileWidth=64",
  ];
  [browser, printed] = await Promise.all([launchBrowser(), ours("pipetask", words, { cwd })]);
  // WebGL runs on the processor here, at a cost that grows with the window.
  tab = await openTab(browser, { viewport: { width: 360, height: 300 } });
});

afterAll(async () => {
  await browser?.close();
  rmSync(cwd, { recursive: true, force: true });
});

/** Of the middle of the view: the share of pixels that are bright, and the share that have a colour. */
async function lookAt(page: Page) {
  const shot = await page.screenshot({ clip: { x: 140, y: 145, width: 80, height: 80 } });
  return page.evaluate(
    async (bytes) => {
      const context = new OffscreenCanvas(80, 80).getContext("2d")!;
      context.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
      const { data } = context.getImageData(0, 0, 80, 80);
      let [bright, coloured] = [0, 0];
      for (let i = 0; i < data.length; i += 4) {
        bright += Number(data[i + 1] > 60);
        coloured += Number(Math.abs(data[i] - data[i + 2]) > 20);
      }
      return { bright: bright / 6400, coloured: coloured / 6400 };
    },
    [...shot],
  );
}

it("opens a mosaic's report with the mosaic, and takes no empty tile for a warning", async () => {
  const { page, visit, takeFaults } = tab;
  await visit(pathToFileURL(join(cwd, "out/report.html")).href);
  const first = page.locator("main > section").first();
  expect(await first.locator("h2").allInnerTexts()).toEqual(["Mosaic in J", "Mosaic in K"]);
  expect(
    await first.locator("img").evaluateAll((all: HTMLImageElement[]) => all.map((image) => image.naturalWidth > 200)),
  ).toEqual([true, true]);
  expect(printed.stdout + printed.stderr).toMatch(/with (missing outputs|no work)/);
  expect(await page.locator(".caveat").count()).toBe(0);
  expect(takeFaults()).toEqual([]);
});

it("shows a mosaic in Aladin Lite, in colour and by band, asks no other host, and says when the server has gone", async () => {
  const { page } = tab;
  const server = spawn(process.execPath, [join(ROOT, "apps/butler-cli/bin/butler.js"), "view", "out"], { cwd });
  onTestFinished(() => void server.kill());
  const [url] = /http:\S+/.exec(String(await once(server.stdout, "data")))!;
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  // The page's policy would stop a request to another host, and the browser would then say so.
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  await page.route(
    ({ href }) => !href.startsWith(url),
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(url);
  const patience = { timeout: 120_000, interval: 250 };
  await expect.poll(async () => (await lookAt(page)).coloured, patience).toBeGreaterThan(0.1);
  expect(await page.locator("#survey option").allTextContents()).toEqual(["Colour (K, J)", "J", "K"]);
  await page.selectOption("#survey", "K");
  const isGreySky = async () => lookAt(page).then(({ bright, coloured }) => bright > 0.05 && coloured === 0);
  await expect.poll(isGreySky, patience).toBe(true);
  expect(faults).toEqual([]);

  server.kill("SIGINT");
  expect((await once(server, "exit"))[0]).toBe(0);
  await page.selectOption("#survey", "J");
  await expect.poll(() => page.innerText("#status"), patience).toContain("Cannot show J: the server does not answer");
  expect(await page.inputValue("#survey")).toBe("K");
});
