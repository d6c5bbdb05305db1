// Takes graph files apart and puts them together again, so that damage can sit beneath the checksums.
import { sourceOfBytes } from "@skybutler/daf-butler";
import { openZip, zipChunks } from "@skybutler/daf-butler/internal";
import { Zstd } from "../../../pipe-base/src/graphs/archive/zstd.ts";
import { type Dice, mutateBytes, mutateJson } from "./mutate.ts";

export type Members = Map<string, Uint8Array>;

const NAMES = [
  ..."header pipeline_graph dimension_data init_quanta packages".split(" ").map((name) => `${name}.json.zst`),
  ..."quantum_datasets quanta datasets logs metadata".split(" ").map((name) => `${name}.mb`),
  ..."quanta.addr nodes.addr compression_dict".split(" "),
];

export async function unzip(bytes: Uint8Array, names = NAMES): Promise<Members> {
  const zip = await openZip(sourceOfBytes(bytes));
  const members: Members = new Map();
  for (const name of names.filter((each) => zip.sizeOf(each) !== undefined)) {
    members.set(name, await (await zip.member(name)).read());
  }
  return members;
}

export const zip = (members: Iterable<readonly [string, Uint8Array]>) =>
  Buffer.concat([...zipChunks(Array.from(members, ([name, bytes]) => [name, [bytes]] as const))]);

function splitBlocks(member: Uint8Array): Uint8Array[] {
  const blocks = [];
  for (let rest = Buffer.from(member); rest.length > 0; ) {
    const end = 8 + Number(rest.readBigUInt64BE());
    blocks.push(rest.subarray(8, end));
    rest = rest.subarray(end);
  }
  return blocks;
}

export function joinBlocks(blocks: Uint8Array[]): Uint8Array {
  const lengthOf = ({ length }: Uint8Array) => Buffer.from(length.toString(16).padStart(16, "0"), "hex");
  return Buffer.concat(blocks.flatMap((block) => [lengthOf(block), block]));
}

/** A graph file with a change to its zip records, to the bytes of a member, or to the JSON within one. */
export async function mutateGraph(dice: Dice, members: Members): Promise<Uint8Array> {
  const level = dice.below(8);
  if (level === 0) return mutateBytes(dice, zip(members));
  const [name, bytes] = dice.pick([...members]);
  if (level === 1 || !/\.(zst|mb)$/.test(name)) return zip(new Map(members).set(name, mutateBytes(dice, bytes)));
  const zstd = await Zstd.open(members.get("compression_dict"));
  const blocks = name.endsWith(".mb") ? splitBlocks(bytes) : [bytes];
  const at = dice.below(blocks.length);
  blocks[at] = zstd.compress(Buffer.from(mutateJson(dice, Buffer.from(zstd.decompress(blocks[at]!)).toString())));
  zstd.close();
  return zip(new Map(members).set(name, name.endsWith(".mb") ? joinBlocks(blocks) : blocks[0]!));
}
