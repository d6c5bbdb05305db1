import { pipetaskProgram } from "@skybutler/cli";
import { main } from "./main.ts";

void main(pipetaskProgram);
