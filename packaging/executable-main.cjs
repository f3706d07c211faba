// The main script of the single executable, which has the files of dist/ as its assets.
const { dirname } = require('node:path');
const { getAssetKeys, getRawAsset } = require('node:sea');
const { runProgram } = require('../bin/chunks.js');

const assets = new Set(getAssetKeys());
runProgram(dirname(process.execPath), (name) => (assets.has(name) ? Buffer.from(getRawAsset(name)) : undefined));
