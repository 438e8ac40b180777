import { z } from 'zod';
import { defineNode, type NodeDefinition } from '../../definition.ts';
import type { AppHook, HookContext } from '../../hook.ts';
import { type Api, authenticationOf, createCaller, credentialsOf, type ParametersOf } from '../executor/index.ts';

interface HookTrigger<Shape extends z.ZodRawShape>
  extends Pick<NodeDefinition<ParametersOf<Shape>>, 'type' | 'versions' | 'summary' | 'each' | 'actsOutside'> {
  api: Api;
  parameters: Shape;
  hook: AppHook<ParametersOf<Shape>>;
}

export function defineHookTrigger<Shape extends z.ZodRawShape>({
  api,
  parameters,
  hook,
  ...definition
}: HookTrigger<Shape>): NodeDefinition {
  return defineNode({
    ...definition,
    title: `${api.name} Trigger`,
    parameters: z.object({ ...authenticationOf(api), ...parameters }) as unknown as z.ZodType<ParametersOf<Shape>>,
    credentials: (saved) => credentialsOf(api, saved.parameters),
    trigger: { kind: 'webhook', hook },
  }) as NodeDefinition;
}

/** For a service that deletes a hook at a path. A hook that is already gone counts as deleted. */
export function deleteAt(
  api: Api,
  pathOf: (id: string) => string,
): (context: HookContext<unknown> & { id: string }) => Promise<void> {
  return async (context) => {
    const { call } = await createCaller(api, context);
    await call({ method: 'DELETE', path: pathOf(context.id), tolerate: [404] });
  };
}
