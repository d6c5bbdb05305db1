require("../dist/launch.cjs").launch("query-worker");
