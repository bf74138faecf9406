import * as z from 'zod';
import { DURATION_PATTERN, SIZE_PATTERN } from '../system/units.js';

export const text = z.string().min(1);
export const texts = z.union([text, z.array(text)]);
export const size = z
  .string('expected a size with a unit, such as 512M or 8G')
  .regex(SIZE_PATTERN, 'expected a size with a unit, such as 512M or 8G');
export const duration = z.union([
  z.number().positive(),
  z.string().regex(DURATION_PATTERN, 'expected seconds, or a duration such as 90s, 10m or 2h'),
]);
