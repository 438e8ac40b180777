import { z } from 'zod';
import { getOwn, type JsonObject } from '../../../workflow/json.ts';
import type { SavedNode } from '../../definition.ts';
import { anything, flag, ignored, number, options, text } from '../../fields.ts';
import { disableDotNotation, fieldNames } from '../field-names.ts';
import { clashSchema, MAX_INPUTS } from './combine.ts';
import { fieldPairs } from './matching.ts';

const byFields = { mode: ['combine'], combineBy: ['combineByFields'] };

export const mergeParameters = z.object({
  mode: z.enum(['append', 'combine', 'chooseBranch', 'combineBySql']).default('append'),
  numberInputs: number(z.int().min(2).max(MAX_INPUTS))
    .default(2)
    .describe('Combining by fields or in all pairs always takes two.'),
  combineBy: z
    .enum(['combineByFields', 'combineByPosition', 'combineAll'])
    .default('combineByFields')
    .meta({ show: { mode: ['combine'] } }),
  advanced: flag()
    .default(false)
    .meta({ show: byFields, description: 'The fields have different names in the two inputs.' }),
  fieldsToMatchString: fieldNames().meta({ show: { ...byFields, advanced: [false] } }),
  mergeByFields: fieldPairs.meta({ show: { ...byFields, advanced: [true] } }),
  joinMode: z
    .enum(['keepMatches', 'keepNonMatches', 'keepEverything', 'enrichInput1', 'enrichInput2'])
    .default('keepMatches')
    .meta({ show: byFields }),
  outputDataFrom: z
    .enum(['both', 'input1', 'input2'])
    .default('both')
    .meta({ show: { ...byFields, joinMode: ['keepMatches', 'keepNonMatches'] } }),
  chooseBranchMode: ignored(),
  output: z
    .enum(['specifiedInput', 'empty'])
    .default('specifiedInput')
    .meta({ show: { mode: ['chooseBranch'] } }),
  useDataOfInput: number(z.int().min(1))
    .default(1)
    .meta({ show: { mode: ['chooseBranch'], output: ['specifiedInput'] } }),
  query: text()
    .default('SELECT * FROM input1 LEFT JOIN input2 ON input1.name = input2.id')
    .meta({ show: { mode: ['combineBySql'] }, editor: 'multiline', description: "In AlaSQL's dialect." }),
  options: options({
    clashHandling: z.object({ values: clashSchema.prefault({}) }).prefault({}),
    disableDotNotation,
    fuzzyCompare: flag().default(false).describe('Matches values of different types, such as 3 and "3".'),
    includeUnpaired: flag()
      .default(false)
      .describe('By position, keeps the items that the other inputs have no partner for.'),
    multipleMatches: z.enum(['all', 'first']).default('all'),
    emptyQueryResult: z.enum(['empty', 'success']).default('empty').describe('Before version 3.2 it is `success`.'),
    queryParameters: anything().describe('A list, or text with commas, for the `?` in the query.'),
  }).meta({ show: { mode: ['combine', 'combineBySql'] } }),
});

export type MergeParameters = z.infer<typeof mergeParameters>;

const COMBINE_BY: Record<string, string> = {
  mergeByFields: 'combineByFields',
  mergeByPosition: 'combineByPosition',
  multiplex: 'combineAll',
};

export function upgradeMerge({ parameters, version }: SavedNode): JsonObject {
  const { query } = parameters;
  // A query may hold expressions without being marked as one.
  if (typeof query === 'string' && /^[^=].*\{\{/s.test(query)) return { ...parameters, query: `=${query}` };
  if (version >= 3) return parameters;
  const { combinationMode = 'mergeByFields', output, ...rest } = parameters;
  return {
    ...rest,
    numberInputs: 2,
    combineBy: getOwn(COMBINE_BY, String(combinationMode)) ?? combinationMode,
    advanced: true,
    output: output === 'empty' ? 'empty' : 'specifiedInput',
    useDataOfInput: output === 'input2' ? 2 : 1,
  };
}
