#!/usr/bin/env node
import "../dist/butler.js";
