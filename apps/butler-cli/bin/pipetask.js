#!/usr/bin/env node
import "../dist/pipetask.js";
