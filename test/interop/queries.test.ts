import { it } from "vitest";
import { peerRepo } from "./peer.ts";
import { expectPeersAnswers } from "./queries/compare.ts";

it.each(["small", "hsc", "spatial", "lsstcam"])("answers random queries on %s as the peer does", async (name) => {
  await expectPeersAnswers(await peerRepo(name), 200);
});
