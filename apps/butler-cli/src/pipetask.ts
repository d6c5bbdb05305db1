import { pipetaskProgram } from "@skybutler/cli";
import { main } from "./main.ts";

await main(pipetaskProgram);
