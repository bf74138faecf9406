import { parentPort, workerData } from 'node:worker_threads';
import { FileIndex } from './file-index.js';
import { takeFrom, type ScanWork } from './parallel.js';

const work = workerData as ScanWork;
const files = new FileIndex('', work.watchedWords);
for (const path of takeFrom(work)) files.scan(path);
parentPort!.postMessage(files.serialize());
