import { z } from 'zod';
import type { Json } from '../../../workflow/json.ts';
import { errorOf } from '../../code/faults.ts';
import { CodeFiles } from '../../code/files.ts';
import { refusePython } from '../../code/python.ts';
import { runCode } from '../../code/run-code.ts';
import { warningsOf } from '../../code/warnings.ts';
import { text } from '../../fields.ts';
import { aiType, defineSubNode } from '../supplies.ts';
import { ONE_INPUT, toolOf } from './tool.ts';
import { inputSchemaFields, inputSchemaOf, warnOfInputSchema } from './workflow.ts';

const DEFAULT_CODE = 'return query.toUpperCase();';

export const codeTool = defineSubNode('ai_tool', {
  type: aiType('toolCode'),
  versions: [1, 1.1, 1.2, 1.3],
  title: 'Code Tool',
  summary: "Lets an agent run JavaScript in the sandbox. The model's input is in the variable `query`.",
  parameters: z.object({
    name: text().default('').describe("By default the node's name."),
    description: text().default(''),
    language: z.literal('javaScript').default('javaScript'),
    jsCode: z.string().default(DEFAULT_CODE).meta({ editor: 'javascript' }),
    ...inputSchemaFields,
  }),
  deferred: ['jsCode', 'pythonCode'],
  upgrade: ({ parameters, version }) => (version >= 1.2 ? { ...parameters, name: '' } : parameters),
  refuse: ({ parameters }) => refusePython(parameters),
  warn: ({ parameters }, nodeNames) => [
    ...warningsOf(String(parameters.jsCode ?? '').replace(/^=/, ''), nodeNames).map((message) => ({
      field: 'jsCode',
      message,
    })),
    ...warnOfInputSchema(parameters),
  ],
  make(context) {
    const given = context.parametersWith();
    const schema = inputSchemaOf(given, { requiresAll: context.version >= 1.3, scope: context.scope });
    return toolOf(context, {
      ...given,
      schema,
      async run(input, { scope, services, signal, itemIndex }) {
        const query = JSON.stringify(JSON.stringify(schema === ONE_INPUT ? input.input : input));
        // The assignment shares the code's first line, so that line numbers match the user's source.
        const source = `globalThis.query = JSON.parse(${query});${given.jsCode.replace(/^=/, '')}`;
        const files = new CodeFiles(scope, services.files);
        const [outcome] = await runCode(
          { source, style: 'allItems', itemIndexes: [itemIndex], continueOnFail: false },
          { scope, services, signal, files },
        );
        if (outcome?.fault) throw errorOf(outcome.fault);
        return (outcome?.value ?? null) as Json;
      },
    });
  },
});
