import { butlerProgram } from "@skybutler/cli";
import { setQueryWorkerEntry } from "@skybutler/daf-butler/internal";
import { main } from "./main.ts";

setQueryWorkerEntry(new URL("../bin/query-worker.js", import.meta.url));
void main(butlerProgram);
