// What sub-nodes give to the nodes that they serve.
import type { LanguageModelV4Message, LanguageModelV4ToolCallPart } from '@ai-sdk/provider';
import { NodeError } from '../../workflow/errors.ts';
import type { Json, JsonObject } from '../../workflow/json.ts';
import { defineNode, type NodeDefinition, type SubNodeAccess, type SupplyContext } from '../definition.ts';

export type Message = LanguageModelV4Message;
export type AssistantMessage = Extract<Message, { role: 'assistant' }>;

export interface ToolDescription {
  name: string;
  description: string;
  /** The JSON Schema of an object. */
  schema: JsonObject;
}

export interface Question {
  messages: Message[];
  tools?: ToolDescription[];
  mustUseTool?: boolean;
  /** Gets the text as it arrives. A call that is read from a checkpoint gives none. */
  onText?(text: string): void;
}

export interface ModelAnswer {
  text: string;
  toolCalls: LanguageModelV4ToolCallPart[];
  /** The answer as the model wants it back in the next call, with its signed reasoning. */
  message: AssistantMessage;
}

export interface Model {
  /** Its node is set to answer in JSON. */
  answersJson: boolean;
  ask(question: Question): Promise<ModelAnswer>;
}

export interface Tool extends ToolDescription {
  use(input: JsonObject): Promise<Json>;
}

export type ChatMessage = {
  role: 'user' | 'assistant' | 'system';
  text: string;
  /** The model sees it, and the chat's page does not. */
  isHidden?: true;
};

export interface ChatMemory {
  /** With `whole`, also the messages before the window. */
  load(options?: { whole: boolean }): Promise<ChatMessage[]>;
  /** The messages stay together, whatever other executions add meanwhile. */
  add(messages: ChatMessage[]): Promise<void>;
  replace(messages: ChatMessage[]): Promise<void>;
}

export interface OutputParser {
  /** Tells a model how to answer. */
  instructions: string;
  /** The JSON Schema of an answer, if it is an object. */
  schema?: JsonObject;
  parse(text: string): Promise<Json>;
}

export type Splitter = (text: string) => string[];

/** Gives the texts of the item in hand. */
export type Loader = () => Promise<string[]>;

interface Supplies {
  ai_languageModel: Model;
  ai_tool: Tool;
  ai_memory: ChatMemory;
  ai_outputParser: OutputParser;
  ai_textSplitter: Splitter;
  ai_document: Loader;
}

export const aiType = (name: string): string => `@n8n/n8n-nodes-langchain.${name}`;

/** A node in the flow of items that calls a model. As in n8n, the `error` of an item that failed is a text. */
export function defineRootNode<P>(definition: NodeDefinition<P>): NodeDefinition<P> {
  return defineNode({ actsOutside: true, failed: ({ error }) => ({ json: { error: error.message } }), ...definition });
}

export function defineSubNode<Kind extends keyof Supplies, P>(
  kind: Kind,
  {
    make,
    ...definition
  }: NodeDefinition<P> & { make(context: SupplyContext<P>): Supplies[Kind] | Promise<Supplies[Kind]> },
): NodeDefinition<P> {
  return defineNode({ inputs: 0, outputs: 0, ...definition, supply: { kind, make } });
}

export function allSupplied<Kind extends keyof Supplies>(
  context: SubNodeAccess,
  kind: Kind,
): Promise<Supplies[Kind][]> {
  return context.supplied(kind) as Promise<Supplies[Kind][]>;
}

export async function oneSupplied<Kind extends keyof Supplies>(
  context: SubNodeAccess,
  kind: Kind,
): Promise<Supplies[Kind]> {
  const [first] = await allSupplied(context, kind);
  if (first) return first;
  throw new NodeError(`The node has no sub-node on its connection ${kind}.`, {
    description: 'Connect one, and see that it is not disabled.',
  });
}
