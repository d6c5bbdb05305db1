// Runs the sky's commands on a desk, and reads back what they export.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readFitsImage } from "@skybutler/analysis-tools";
import { HealpixPixelization } from "@skybutler/daf-butler/geometry";
import { expect } from "vitest";
import {
  ARCSECOND,
  photometry,
  type Sample,
  type SkyStar,
  worstOf,
} from "../../../packages/analysis-tools/test/starry-sky.ts";
import { BIN, Desk, run } from "./nights.ts";

export class SkyDesk extends Desk {
  butler = (...words: string[]) => run(process.execPath, [join(BIN, "butler.js"), ...words], this.root);

  async ok(program: "butler" | "pipetask", ...words: string[]) {
    const result = await this[program](...words);
    expect(result, result.stdout + result.stderr).toMatchObject({ status: 0 });
    return result.stdout;
  }

  mosaic = (...words: string[]) => this.ok("pipetask", "mosaic", "frames", "-b", "repo", "--export", "out", ...words);
  image = (path: string) => readFitsImage(this.bytes(path));
  visible = (folder: string) =>
    readdirSync(join(this.root, folder))
      .filter((name) => !name.startsWith("."))
      .sort();
  files = (folder: string) => readdirSync(join(this.root, folder), { recursive: true, encoding: "utf8" }).sort();

  properties(folder: string): Record<string, string> {
    const lines = this.bytes(`${folder}/properties`).toString().trim().split("\n");
    return Object.fromEntries(lines.map((line) => line.split(/ *= /)));
  }

  /** The worst errors of the stars in one order of a HiPS, in its pixels, and how many lie across the edge of a tile. */
  async measureHips(folder: string, order: number, stars: readonly SkyStar[], radius: number) {
    const width = Number(this.properties(folder).hips_tile_width);
    const grid = new HealpixPixelization(order);
    const area = (4 * Math.PI) / (12 * 4 ** order * width * width) / ARCSECOND ** 2;
    const near = stars.map(() => ({ samples: [] as Sample[], tiles: new Set<number>() }));
    const reach = (1.5 * radius * ARCSECOND) ** 2;
    for (const file of this.files(`${folder}/Norder${order}`).filter((name) => /Npix.*fits$/.test(name))) {
      const index = Number(/Npix(\d+)/.exec(file)![1]);
      const { pixels } = await this.image(`${folder}/Norder${order}/${file}`);
      pixels.forEach((value, i) => {
        if (Number.isNaN(value)) return;
        const place = grid.point(index, 1 - (Math.floor(i / width) + 0.5) / width, ((i % width) + 0.5) / width);
        for (let n = 0; n < stars.length; n++) {
          const star = stars[n].place;
          if ((star[0] - place[0]) ** 2 + (star[1] - place[1]) ** 2 + (star[2] - place[2]) ** 2 > reach) continue;
          near[n].samples.push({ place, value, area });
          near[n].tiles.add(index);
        }
      });
    }
    const split = near.filter(({ tiles }) => tiles.size > 1).length;
    const { flux, miss } = worstOf(stars.map((star, n) => photometry(near[n].samples, star, radius)));
    return { flux, miss: miss / Math.sqrt(area), split };
  }
}
