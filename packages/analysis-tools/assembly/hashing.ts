import { held, putFour, Span } from "./lanes";

const FIRST: i32 = 0x9e3779b1;
const SECOND: i32 = 0x85ebca77;

function hashRound(state: v128, words: v128, first: v128, second: v128): v128 {
  const sum = i32x4.add(state, i32x4.mul(words, second));
  return i32x4.mul(v128.or(i32x4.shl(sum, 13), i32x4.shr_u(sum, 19)), first);
}

function mix(state: i32, word: i32): i32 {
  return rotl(state + word * SECOND, 13) * FIRST;
}

function hashRow(at: usize, end: usize, state: usize): void {
  const first = held(i32x4.splat(FIRST));
  const second = held(i32x4.splat(SECOND));
  let a = v128.load(state);
  let b = v128.load(state, 16);
  let c = v128.load(state, 32);
  let d = v128.load(state, 48);
  for (; at + 64 <= end; at += 64) {
    a = inline.always(hashRound(a, v128.load(at), first, second));
    b = inline.always(hashRound(b, v128.load(at, 16), first, second));
    c = inline.always(hashRound(c, v128.load(at, 32), first, second));
    d = inline.always(hashRound(d, v128.load(at, 48), first, second));
  }
  putFour(state, a, b, c, d);
  for (; at < end; at += 4, state += 4) store<i32>(state, mix(load<i32>(state), load<i32>(at)));
}

export function hashRows(pixels: Span, state: Span, width: i32): void {
  for (let at = pixels.at, end = at + pixels.size; at < end; at += 4 * width) hashRow(at, at + 4 * width, state.at);
}

export function hashBlocks(bytes: Span, out: Span, seed: i32): void {
  const first = held(i32x4.splat(FIRST));
  const second = held(i32x4.splat(SECOND));
  for (let block = 0, at = bytes.at; block < out.length; block++) {
    let a = i32x4.splat(seed + block);
    let b = a;
    let c = a;
    let d = a;
    for (const end = at + usize(bytes.length / out.length); at < end; at += 64) {
      a = inline.always(hashRound(a, v128.load(at), first, second));
      b = inline.always(hashRound(b, v128.load(at, 16), first, second));
      c = inline.always(hashRound(c, v128.load(at, 32), first, second));
      d = inline.always(hashRound(d, v128.load(at, 48), first, second));
    }
    a = hashRound(hashRound(hashRound(a, b, first, second), c, first, second), d, first, second);
    const front = mix(i32x4.extract_lane(a, 0), i32x4.extract_lane(a, 1));
    store<i32>(out.at + 4 * block, mix(mix(front, i32x4.extract_lane(a, 2)), i32x4.extract_lane(a, 3)));
  }
}
