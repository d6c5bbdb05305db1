require("../dist/launch.cjs").launch("worker");
