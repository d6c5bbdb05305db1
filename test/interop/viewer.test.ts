import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { launchBrowser } from "./browser.ts";
import { ours, ROOT, SHARED, scratch } from "./peer.ts";

/** Of the middle of the view: the share of pixels that are bright, and the share that have a colour. */
async function lookAt(page: Page, blank: Page) {
  const shot = await page.screenshot({ clip: { x: 250, y: 180, width: 200, height: 200 } });
  return blank.evaluate(
    async (bytes) => {
      const context = new OffscreenCanvas(200, 200).getContext("2d")!;
      context.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
      const { data } = context.getImageData(0, 0, 200, 200);
      let [bright, coloured] = [0, 0];
      for (let i = 0; i < data.length; i += 4) {
        bright += Number(data[i + 1] > 60);
        coloured += Number(Math.abs(data[i] - data[i + 2]) > 20);
      }
      return { bright: bright / 40_000, coloured: coloured / 40_000 };
    },
    [...shot],
  );
}

it("shows a mosaic in Aladin Lite, in colour and by band, and asks no other host", async () => {
  const cwd = scratch();
  const images = ["j", "k"].map((band) => join(SHARED, `testdata/fits/survey/galactic-centre/gc_2mass_${band}.fits`));
  await ours("pipetask", ["mosaic", ...images, "-b", "repo", "--export", "out"], { cwd });
  const server = spawn(process.execPath, [join(ROOT, "apps/butler-cli/bin/butler.js"), "view", "out"], { cwd });
  onTestFinished(() => void server.kill());
  const [url] = /http:\S+/.exec(String(await once(server.stdout, "data")))!;
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const [blank, page] = [await browser.newPage(), await browser.newPage({ viewport: { width: 700, height: 500 } })];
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
  const patience = { timeout: 120_000, interval: 500 };
  await expect.poll(async () => (await lookAt(page, blank)).coloured, patience).toBeGreaterThan(0.1);
  expect(await page.locator("#survey option").allTextContents()).toEqual(["Colour (K, J)", "J", "K"]);
  await page.selectOption("#survey", "K");
  const isGreySky = async () => lookAt(page, blank).then(({ bright, coloured }) => bright > 0.05 && coloured === 0);
  await expect.poll(isGreySky, patience).toBe(true);
  expect(faults).toEqual([]);

  server.kill("SIGINT");
  expect((await once(server, "exit"))[0]).toBe(0);
});
