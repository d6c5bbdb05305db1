import { butlerProgram } from "@skybutler/cli";
import { main } from "./main.ts";

await main(butlerProgram);
