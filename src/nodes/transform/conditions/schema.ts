import { z } from 'zod';
import type { JsonObject } from '../../../workflow/json.ts';
import { anything, flag, ignored, number } from '../../fields.ts';
import { OPERATORS, type OperatorType } from './operators.ts';

const types = Object.keys(OPERATORS) as OperatorType[];
const operations = new Set(Object.values(OPERATORS).flatMap((operators) => Object.keys(operators)));

const SINGLE_VALUED = ['exists', 'notExists', 'empty', 'notEmpty', 'true', 'false'];

const TITLES: Record<string, string> = { gt: 'greaterThan', lt: 'lessThan', gte: 'atLeast', lte: 'atMost' };

/** Each operator as n8n's editor writes it. A new condition starts as the first. */
const presets = types.flatMap((type) =>
  Object.keys(OPERATORS[type])
    .sort((a, b) => Number(SINGLE_VALUED.includes(a)) - Number(SINGLE_VALUED.includes(b)))
    .map((operation) => {
      const value: JsonObject = { type, operation };
      if (SINGLE_VALUED.includes(operation)) value.singleValue = true;
      else if (type === 'array') value.rightType = operation.startsWith('length') ? 'number' : 'any';
      const title = operation.replace(/[gl]te?$/i, (sign) => ` ${TITLES[sign.toLowerCase()]}`).trim();
      return { group: type, title, value };
    }),
);

const condition = z.object({
  leftValue: anything(),
  operator: z
    .object({
      type: z.enum(types),
      operation: z.enum([...operations]),
      singleValue: z.boolean().optional().describe('The operation has no right value.'),
      rightType: z
        .enum([...types, 'any'])
        .optional()
        .describe("The right value's type, where it is not the left one's."),
    })
    .meta({ presets }),
  rightValue: anything().meta({ show: { 'operator.singleValue': [false] } }),
});

export const conditionsSchema = z
  .object({
    conditions: z.array(condition).default([]),
    combinator: z.enum(['and', 'or']).default('and'),
    options: z
      .object({
        caseSensitive: flag().default(true),
        typeValidation: z
          .enum(['strict', 'loose'])
          .default('strict')
          .describe('A value of another type fails when strict, and is converted when loose.'),
        version: number()
          .default(1)
          .describe('From 2, the text "false" converts to false. From 3, empty text is no number.'),
      })
      .prefault({}),
  })
  .prefault({});

export type Conditions = z.infer<typeof conditionsSchema>;
export type Condition = Conditions['conditions'][number];

/** n8n's editor copies these into the conditions' own options, and only those count when a workflow runs. */
export const editorSwitches = { ignoreCase: ignored(), looseTypeValidation: ignored() };
