import { butlerProgram } from "@skybutler/cli";
import { main } from "./main.ts";

void main(butlerProgram);
