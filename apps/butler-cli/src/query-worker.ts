import { runQueryWorker } from "@skybutler/daf-butler/server/internal";

runQueryWorker();
