#!/usr/bin/env node
require("../dist/launch.cjs").launch("build-gather-resource-usage-qg");
