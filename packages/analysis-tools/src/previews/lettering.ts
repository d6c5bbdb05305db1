// Captions for pictures, in a font of 5 by 8 pixels. Node can draw no text, and a font engine would outweigh the package.

/** The printable ASCII characters from the space on, each as five columns whose lowest bit is the top. */
const GLYPHS = [
  "0000000000 00005f0000 0007000700 147f147f14 242a7f2a12 2313086462 3649552250 0005030000 001c224100 0041221c00",
  "14083e0814 08083e0808 0050300000 0808080808 0060600000 2010080402 3e5149453e 00427f4000 4261514946 2141454b31",
  "1814127f10 2745454539 3c4a494930 0171090503 3649494936 064949291e 0036360000 0056360000 0814224100 1414141414",
  "0041221408 0201510906 324979413e 7e1111117e 7f49494936 3e41414122 7f4141221c 7f49494941 7f09090901 3e4149497a",
  "7f0808087f 00417f4100 2040413f01 7f08142241 7f40404040 7f020c027f 7f0408107f 3e4141413e 7f09090906 3e4151215e",
  "7f09192946 4649494931 01017f0101 3f4040403f 1f2040201f 3f4038403f 6314081463 0708700807 6151494543 007f414100",
  "0204081020 0041417f00 0402010204 4040404040 0001020400 2054545478 7f48444438 3844444420 384444487f 3854545418",
  "087e090102 18a4a4a47c 7f08040478 00447d4000 2040443d00 7f10284400 00417f4000 7c04180478 7c08040478 3844444438",
  "fc24242418 18242424fc 7c08040408 4854545420 043f444020 3c4040207c 1c2040201c 3c4030403c 4428102844 1ca0a0a07c",
  "4464544c44 0008364100 00007f0000 0041360800 0804081008",
]
  .join(" ")
  .split(" ");

/** From the start of one character or line to the next, in pixels at a scale of 1. */
export const CHARACTER_WIDTH = 6;
export const LINE_HEIGHT = 11;

/** A grey picture whose first row is the top. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

/** Fills as much of a rectangle as lies on the canvas. Its corner must lie there. */
export function fillRectangle(canvas: Canvas, x: number, y: number, width: number, height: number, grey: number): void {
  for (let row = y; row < Math.min(canvas.height, y + height); row++)
    canvas.data.fill(grey, row * canvas.width + x, row * canvas.width + Math.min(canvas.width, x + width));
}

/** Writes one line in white. A character that the font lacks becomes a question mark. */
export function drawText(canvas: Canvas, text: string, x: number, y: number, scale = 1): void {
  for (const [n, character] of [...text].entries()) {
    const glyph = GLYPHS[character.codePointAt(0)! - 32] ?? GLYPHS["?".charCodeAt(0) - 32]!;
    for (let column = 0; column < 5; column++) {
      const bits = Number.parseInt(glyph.slice(2 * column, 2 * column + 2), 16);
      const left = x + (n * CHARACTER_WIDTH + column) * scale;
      for (let row = 0; row < 8; row++)
        if (bits & (1 << row)) fillRectangle(canvas, left, y + row * scale, scale, scale, 255);
    }
  }
}
