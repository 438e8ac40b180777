import type { z } from 'zod';
import { flag, text } from '../fields.ts';

/** The choice between one of the item's files and content that another parameter holds. */
export function fileSource(isBinary: boolean): {
  binaryData: z.ZodType<boolean>;
  binaryPropertyName: z.ZodType<string>;
} {
  return {
    binaryData: flag().default(isBinary),
    binaryPropertyName: text()
      .default('data')
      .meta({ show: { binaryData: [true] } }),
  };
}
