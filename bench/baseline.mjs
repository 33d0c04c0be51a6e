// The baseline as an ES module. Importing node:http reads all its exports, and that loads Node's own undici.
import 'node:http';
import './baseline.cjs';
