// Writes cert.schema.json from the validator. A test fails if it is out of date.
import { writeFileSync } from 'node:fs';
import { configJsonSchema } from '../dist/index.js';

writeFileSync(
  new URL('../cert.schema.json', import.meta.url),
  `${JSON.stringify(await configJsonSchema(), null, 2)}\n`,
);
