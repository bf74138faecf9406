import * as z from 'zod';
import { size, text } from './values.js';

/** The keys that say where certificates are kept and made. */
export const sharingKeys = {
  cache: z.strictObject({
    dir: text.optional().describe('The local cache, unless --cache-dir or $CERT_CACHE_DIR names one.'),
    maxSize: size.optional().describe('Default: 10G.'),
  }),
};
