import type { Footprints } from "../protocol.ts";
import type { Disc } from "./fields.ts";
import type { Projection, Vector } from "./projection.ts";

/** An outline of fewer pixels across than this is drawn as a dot. */
const SMALLEST = 3;
const POINT_RADIUS = 4;

/** Footprints with their bounding circles, which make it quick to find those in view or under the pointer. */
export class Outlines {
  readonly count: number;
  readonly #footprints: Footprints;
  /** For each outline: its centre's x, y and z, and the chord to its farthest corner. */
  readonly #circles: Float64Array;
  #depth: number | undefined;

  constructor(footprints: Footprints) {
    const { corners, starts } = footprints;
    this.#footprints = footprints;
    this.count = footprints.groups.length;
    this.#circles = new Float64Array(4 * this.count);
    const circles = this.#circles;
    for (let outline = 0; outline < this.count; outline++) {
      const [at, from, to] = [4 * outline, 3 * starts[outline]!, 3 * starts[outline + 1]!];
      for (let corner = from; corner < to; corner++) circles[at + (corner % 3)]! += corners[corner]!;
      const length = Math.sqrt(circles[at]! ** 2 + circles[at + 1]! ** 2 + circles[at + 2]! ** 2) || 1;
      for (let axis = 0; axis < 3; axis++) circles[at + axis]! /= length;
      for (let corner = from; corner < to; corner += 3)
        circles[at + 3] = Math.max(
          circles[at + 3]!,
          this.#chord(outline, corners[corner]!, corners[corner + 1]!, corners[corner + 2]!),
        );
    }
  }

  #chord(outline: number, x: number, y: number, z: number): number {
    const circles = this.#circles;
    return Math.sqrt(
      (circles[4 * outline]! - x) ** 2 + (circles[4 * outline + 1]! - y) ** 2 + (circles[4 * outline + 2]! - z) ** 2,
    );
  }

  radius(outline: number): number {
    return this.#circles[4 * outline + 3]!;
  }

  /** The rows that have any of some outlines, in the order of those. */
  rowsOf(outlines: readonly number[]): number[] {
    const { rows, rowStarts } = this.#footprints;
    return [...new Set(outlines.flatMap((outline) => [...rows.subarray(rowStarts[outline], rowStarts[outline + 1])]))];
  }

  /** The bounding circle of each outline. */
  discs(): Disc[] {
    const circles = this.#circles;
    return Array.from({ length: this.count }, (_, at) => [
      circles[4 * at]!,
      circles[4 * at + 1]!,
      circles[4 * at + 2]!,
      circles[4 * at + 3]!,
    ]);
  }

  /** How many outlines lie over a typical pixel that has any, roughly. */
  get depth(): number {
    if (this.#depth !== undefined) return this.#depth;
    const probes = Math.min(this.count, 16);
    let over = 0;
    for (let probe = 0; probe < probes; probe++) {
      const [x, y, z] = this.#circles.subarray(4 * Math.floor((probe * this.count) / probes));
      for (let outline = 0; outline < this.count; outline++)
        if (this.#chord(outline, x!, y!, z!) <= 0.8 * this.radius(outline)) over++;
    }
    this.#depth = Math.max(1, over / probes);
    return this.#depth;
  }

  /** Makes an outline the context's path, and says whether it is in view. `chord` reaches the view's corners. */
  trace(context: CanvasRenderingContext2D, view: Projection, outline: number, chord = 2): "dot" | "shape" | undefined {
    const { corners, starts } = this.#footprints;
    const radius = this.radius(outline);
    if (this.#chord(outline, view.centre[0], view.centre[1], view.centre[2]) > chord + radius) return undefined;
    const isPoint = starts[outline + 1]! - starts[outline]! === 1;
    context.beginPath();
    if (2 * radius * view.scale < SMALLEST) {
      if (!view.project(this.#circles[4 * outline]!, this.#circles[4 * outline + 1]!, this.#circles[4 * outline + 2]!))
        return undefined;
      if (isPoint) context.arc(view.x, view.y, POINT_RADIUS, 0, 2 * Math.PI);
      else context.rect(view.x - SMALLEST / 2, view.y - SMALLEST / 2, SMALLEST, SMALLEST);
      return "dot";
    }
    for (let corner = 3 * starts[outline]!; corner < 3 * starts[outline + 1]!; corner += 3) {
      if (!view.project(corners[corner]!, corners[corner + 1]!, corners[corner + 2]!)) return undefined;
      context.lineTo(view.x, view.y);
    }
    context.closePath();
    return "shape";
  }

  #contains(outline: number, view: Projection, x: number, y: number): boolean {
    const { corners, starts } = this.#footprints;
    const [from, to] = [3 * starts[outline]!, 3 * starts[outline + 1]!];
    let isInside = false;
    view.project(corners[to - 3]!, corners[to - 2]!, corners[to - 1]!);
    for (let corner = from; corner < to; corner += 3) {
      const [lastX, lastY] = [view.x, view.y];
      view.project(corners[corner]!, corners[corner + 1]!, corners[corner + 2]!);
      if (lastY > y !== view.y > y && x < lastX + ((y - lastY) * (view.x - lastX)) / (view.y - lastY))
        isInside = !isInside;
    }
    return isInside;
  }

  /** The outlines at a pixel, the one whose centre is nearest first. */
  at(view: Projection, x: number, y: number, isShown: (outline: number) => boolean): number[] {
    const vector: Vector | undefined = view.vectorAt(x, y);
    const slack = (POINT_RADIUS + 2) / view.scale;
    const found: [outline: number, chord: number][] = [];
    for (let outline = 0; vector && outline < this.count; outline++) {
      const chord = this.#chord(outline, vector[0], vector[1], vector[2]);
      if (chord > Math.max(slack, this.radius(outline)) || !isShown(outline)) continue;
      if (this.radius(outline) < slack || this.#contains(outline, view, x, y)) found.push([outline, chord]);
    }
    return found.sort((a, b) => a[1] - b[1]).map(([outline]) => outline);
  }
}
