// The interfaces that sub-nodes supply to their root nodes.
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

export interface ModelRequest {
  messages: Message[];
  tools?: ToolDescription[];
  mustUseTool?: boolean;
  /** Receives the text as it streams. It is not called when the result is replayed from a checkpoint. */
  onText?(text: string): void;
}

export interface ModelAnswer {
  text: string;
  toolCalls: LanguageModelV4ToolCallPart[];
  /** The answer in the form that the next call must send back, with its signed reasoning. */
  message: AssistantMessage;
}

export interface Model {
  /** Whether the model node is set to answer in JSON. */
  answersJson: boolean;
  ask(request: ModelRequest): Promise<ModelAnswer>;
}

export interface Tool extends ToolDescription {
  use(input: JsonObject): Promise<Json>;
}

export type ChatMessage = {
  role: 'user' | 'assistant' | 'system';
  text: string;
  /** The message is sent to the model but hidden on the chat page. */
  isHidden?: true;
};

export interface ChatMemory {
  /** With `whole`, also the messages before the window. */
  load(options?: { whole: boolean }): Promise<ChatMessage[]>;
  /** Appends atomically, so messages from other executions cannot come between these. */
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

/** Loads the texts of the current item. */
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

export function loadAllSupplied<Kind extends keyof Supplies>(
  context: SubNodeAccess,
  kind: Kind,
): Promise<Supplies[Kind][]> {
  return context.supplied(kind) as Promise<Supplies[Kind][]>;
}

export async function loadOneSupplied<Kind extends keyof Supplies>(
  context: SubNodeAccess,
  kind: Kind,
): Promise<Supplies[Kind]> {
  const [first] = await loadAllSupplied(context, kind);
  if (first) return first;
  throw new NodeError(`The node has no sub-node on its connection ${kind}.`, {
    description: 'Connect one, and see that it is not disabled.',
  });
}
