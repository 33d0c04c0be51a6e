#!/usr/bin/env node
require('./barb.js').cli();
