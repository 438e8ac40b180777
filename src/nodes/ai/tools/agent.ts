import { z } from 'zod';
import { asObject } from '../../../workflow/json.ts';
import { agent } from '../agent/agent.ts';
import { agentParameters } from '../agent/parameters.ts';
import { asTool } from './node-tool.ts';

/** An agent used as another agent's tool. Its answer goes to the calling agent, so it never streams. */
export const agentTool = asTool({
  ...agent,
  versions: [2.2, 3],
  summary: 'Lets an agent hand a task to another agent, which has a model and tools of its own.',
  parameters: agentParameters.extend({ promptType: z.literal('define').default('define') }),
  upgrade: ({ parameters }) => ({
    ...parameters,
    promptType: 'define',
    options: { ...asObject(parameters.options), enableStreaming: false },
  }),
});
