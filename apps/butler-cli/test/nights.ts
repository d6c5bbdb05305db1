// Simulated nights on disk, and the real programs to reduce them with.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import {
  type ExposureOptions,
  type FitsImage,
  readFitsImage,
  SimulatedTelescope,
  type TelescopeOptions,
  writeFitsImage,
} from "@skybutler/analysis-tools";
import { expect, onTestFinished } from "vitest";
import { errors } from "../../../packages/analysis-tools/test/photometry.ts";

export const BIN = join(import.meta.dirname, "../bin");
export const SKY = 10;
type Cards = ExposureOptions["header"];

export function run(program: string, words: string[], cwd: string) {
  const env = { ...process.env, PATH: dirname(process.execPath) + delimiter + process.env.PATH };
  return new Promise<{ status: number; stdout: string; stderr: string }>((done) => {
    execFile(program, words, { cwd, env }, (error, stdout, stderr) =>
      done({ status: Number(error?.code ?? 0), stdout, stderr }),
    );
  });
}

/** A scratch folder with `frames/`, `repo/` and `out/` in it. Its name has what trips up URLs and shells. */
export class Desk {
  readonly root = mkdtempSync(join(tmpdir(), "skybutler nuit d'été 100%25 #1-"));

  constructor() {
    onTestFinished(() => rmSync(this.root, { recursive: true, force: true }));
  }

  write(path: string, content: FitsImage | Uint8Array | string, type: "uint16" | "float32" = "uint16") {
    const file = join(this.root, "frames", path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      typeof content === "object" && "pixels" in content ? writeFitsImage(content, { type }) : content,
    );
    return file;
  }

  pipetask(...words: string[]) {
    return run(process.execPath, [join(BIN, "pipetask.js"), ...words], this.root);
  }

  async reduce(...words: string[]) {
    const result = await this.pipetask("reduce", "frames", "-b", "repo", "--export", "out", ...words);
    expect(result, result.stdout + result.stderr).toMatchObject({ status: 0 });
    return result.stdout;
  }

  /** The report and the hidden lists of files hold times and ids, so they differ from run to run. */
  exported = (folder = "out") =>
    readdirSync(join(this.root, folder))
      .filter((name) => name !== "report.html" && !name.startsWith("."))
      .sort();
  bytes = (path: string) => readFileSync(join(this.root, path));
  stack = (name: string, folder = "out") => readFitsImage(this.bytes(`${folder}/stack-${name}.fits`));
}

/** A small camera on one field of well-separated stars. It numbers its files and advances its clock. */
export class Camera {
  readonly telescope: SimulatedTelescope;
  readonly stars;
  time: number | undefined = Date.parse("2025-03-01T19:00:00Z");
  type: "uint16" | "float32" = "uint16";
  static #count = 0;

  constructor(
    readonly desk: Desk,
    readonly cards: Cards = {},
    options: TelescopeOptions = {},
  ) {
    this.telescope = new SimulatedTelescope({ width: 160, height: 128, ...options });
    // They keep clear of the dead column, at a tenth of the width.
    this.stars = this.telescope.scatterStars(10, { faintest: 1000, brightest: 5000, apart: 22, margin: 32 });
  }

  shoot(
    count: number,
    type: string,
    options: ExposureOptions,
    each: (n: number) => Partial<ExposureOptions> = () => ({}),
  ) {
    return Array.from({ length: count }, (_, n) => {
      const date = this.time === undefined ? undefined : new Date(this.time).toISOString().slice(0, -1);
      if (this.time !== undefined) this.time += 1000 * (options.seconds + 5);
      const header = { IMAGETYP: type, EXPTIME: options.seconds, "DATE-OBS": date, ...this.cards, ...options.header };
      return this.desk.write(
        `f${++Camera.#count}.fits`,
        this.telescope.expose({ ...options, ...each(n), header }),
        this.type,
      );
    });
  }

  biases = (count = 5) => this.shoot(count, "Bias", { seconds: 0 });
  darks = (seconds = 30, header: Cards = {}) => this.shoot(5, "Dark", { seconds, header });
  flats = (FILTER = "V", sky = 10_000) => this.shoot(4, "Flat", { seconds: 2, sky, header: { FILTER } });
  lights = (OBJECT = "M1", FILTER = "V", count = 3, options: Partial<ExposureOptions> = {}) =>
    this.shoot(
      count,
      "Light",
      { seconds: 30, sky: SKY, stars: this.stars, header: { OBJECT, FILTER }, ...options },
      (n) => ({ shift: [1.3 * n, -0.8 * n] }),
    );

  expectFluxes(stack: FitsImage, { bias = 0.01, worst = 0.03 } = {}) {
    const found = errors(stack, this.stars);
    expect(found.bias).toBeLessThan(bias);
    expect(found.worst).toBeLessThan(worst);
    expect(found.miss).toBeLessThan(0.1);
  }
}
